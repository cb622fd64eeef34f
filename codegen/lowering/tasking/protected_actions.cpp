// Protected actions, barriers and entry bodies (RM 9.4, 9.5). runtime/abi.h gives the locking protocol.
//
//   Queue.Put (Item);        lock; if barrier () { body (); unlock } else pada_protected_wait (...)
//
// The runtime is called only to wait, or when a call is queued that the change of state may have freed.
#include "codegen/lowering/lowering.h"
#include "codegen/lowering/reports/annotator.h"
#include "codegen/lowering/reports/debug_info.h"
#include "codegen/lowering/tasking/barriers.h"
#include "codegen/stack/marks.h"

namespace pada::lowering {
namespace {

using abi::ProtectedObject;

// These two return the object that the task held before.
Value* linkHeld(Emitter& e, Value* header) {
  Value* outer = e.loadPointer(e.self(), offsetof(abi::TaskHeader, innermostHeld));
  e.storeAt(header, offsetof(ProtectedObject, outerHeld), outer);
  e.storeAt(e.self(), offsetof(abi::TaskHeader, innermostHeld), header);
  return outer;
}

Value* lock(Emitter& e, Value* header, Span span) {
  Value* exchanged =
      e.builder.CreateAtomicCmpXchg(e.at(header, offsetof(ProtectedObject, owner)), e.null(), e.self(), llvm::Align(8),
                                    llvm::AtomicOrdering::Acquire, llvm::AtomicOrdering::Monotonic);
  e.whenRarely(e.builder.CreateNot(e.builder.CreateExtractValue(exchanged, 1)),
               [&] { propagateFailure(e, PADA_RUNTIME(e, pada_protected_lock, e.self(), header, e.site(span))); });
  return linkHeld(e, header);
}

void unlock(Emitter& e, Value* header, Value* outer, Value* status, Span span) {
  auto& b = e.builder;
  llvm::LoadInst* needsService = b.CreateLoad(b.getInt32Ty(), e.at(header, offsetof(ProtectedObject, needsService)));
  needsService->setAtomic(llvm::AtomicOrdering::Monotonic);
  const auto serve = [&] { return PADA_RUNTIME(e, pada_protected_leave, e.self(), header, status); };
  const auto release = [&] {
    e.storeAt(e.self(), offsetof(abi::TaskHeader, innermostHeld), outer);
    b.CreateStore(e.null(), e.at(header, offsetof(ProtectedObject, owner)))->setAtomic(llvm::AtomicOrdering::Release);
    propagateFailure(e, status);
    poll(e, span);
    return e.code(abi::Status::kNormal);
  };
  propagateFailure(e, e.choose(b.CreateIsNotNull(needsService), serve, release));
}

// A checker must hear of every protected action, so nothing is done in line.
void inCheckedAction(Emitter& e, Value* header, const tree::Subprogram& called, Span span,
                     llvm::function_ref<Value*()> operation) {
  e.annotator->markOperation(called);
  if (called.result != nullptr) {
    Value* reading = e.slot(sizeof(abi::Reading));
    propagateFailure(e, PADA_RUNTIME(e, pada_protected_begin_function, e.self(), header, reading, e.site(span)));
    propagateFailure(e, PADA_RUNTIME(e, pada_protected_end_function, e.self(), reading, operation()));
    return;
  }
  propagateFailure(e, PADA_RUNTIME(e, pada_protected_lock, e.self(), header, e.site(span)));
  linkHeld(e, header);
  propagateFailure(e, PADA_RUNTIME(e, pada_protected_leave, e.self(), header, operation()));
}

Value* objectOf(Emitter& e, Value* header, const tree::Type& type) {
  return e.at(header, e.wide(-static_cast<std::int64_t>(concurrentHeaderOffset(type))));
}

// Barriers and entry bodies both take the header and the family member after `self` and `link`.
void bindObjectAndMember(Emitter& e, const tree::Subprogram& entry) {
  bindCurrentInstance(e, *entry.concurrentType, objectOf(e, e.argument(2), *entry.concurrentType));
  if (entry.familyIndex != nullptr)
    e.remember({entry.familyIndex, Facet::kValue}, narrow(e, e.argument(3), entry.family->shape()));
}

std::string entryName(const tree::Subprogram& entry) {
  return fmt::format("{}.{}", entry.concurrentType->name, entry.name);
}

llvm::Function* barrierFunction(Emitter& e, const tree::Subprogram& entry) {
  auto* type = llvm::FunctionType::get(e.statusType, {e.pointerType, e.pointerType, e.pointerType, e.wideType}, false);
  return e.function({&entry, Facet::kBarrier}, type, entryName(entry) + ".barrier", entry.enclosing, [&e, &entry] {
    e.frame->function->addFnAttr(codegen::kBarrierAttribute);
    if (e.debugInfo != nullptr) e.debugInfo->beginFunction(entry.barrier->span);
    BasicBlock* raised = catching(e, [&] {
      bindObjectAndMember(e, entry);
      e.builder.CreateRet(e.builder.CreateZExt(condition(e, *entry.barrier), e.statusType));
    });
    e.builder.SetInsertPoint(raised);
    e.builder.CreateRet(e.code(abi::Barrier::kRaised));
  });
}

llvm::Function* entryBodyFunction(Emitter& e, const tree::Subprogram& entry) {
  auto* type = llvm::FunctionType::get(
      e.statusType, {e.pointerType, e.pointerType, e.pointerType, e.wideType, e.pointerType, e.pointerType}, false);
  return e.function({&entry, Facet::kCode}, type, entryName(entry), entry.enclosing, [&e, &entry] {
    e.becomeFrameOf(&entry);
    writeFunction(e, entry.span, [&] {
      bindObjectAndMember(e, entry);
      e.remember({&entry, Facet::kCaller}, e.argument(5));
      return serveCall(e, entry.parameters, e.argument(4), [&] { lowerBody(e, *entry.body); });
    });
  });
}

void storeObjectName(Emitter& e, Value* header, const tree::Type& type, const Parentage& parentage, Span span) {
  auto& b = e.builder;
  std::string pattern = parentage.name.empty() ? std::string(type.name) : parentage.name;
  if (parentage.isAnonymous && !e.isInLibrary(span))
    pattern = fmt::format("the {} made at {}", pattern, positionOf(span));
  std::vector<llvm::Constant*> fields{e.text(pattern)};
  fields.resize(1 + abi::kMaxNameIndexes, e.null());
  for (std::size_t i = 0; i < std::min(parentage.indexes.size(), abi::kObjectNameIndexes); ++i) {
    const auto& [index, shape] = parentage.indexes[i];
    Value* narrowed = b.CreateTrunc(index, b.getInt32Ty());
    Value* fits = b.CreateICmpEQ(b.CreateSExt(narrowed, e.wideType), index);
    e.storeAt(header, offsetof(ProtectedObject, nameIndexes) + (i * sizeof(std::int32_t)),
              b.CreateSelect(fits, narrowed, llvm::ConstantInt::getSigned(b.getInt32Ty(), abi::kUnknownIndex)));
    fields[1 + i] = literalsOf(e, *shape);
  }
  e.storeAt(header, offsetof(ProtectedObject, name), e.constantRecord(fields));
}

}  // namespace

Value* protectedHeader(Emitter& e, const Place& object) {
  return e.at(object.address, concurrentHeaderOffset(object.type()));
}

void initializeProtected(Emitter& e, const Place& object, const Parentage& parentage, Span span) {
  const tree::Type& type = *object.shape().definer;
  Value* header = protectedHeader(e, object);
  storeObjectName(e, header, type, parentage, span);
  e.storeAt(header, offsetof(ProtectedObject, link), e.linkTo(type.enclosing));
  if (const tree::Expr* ceiling = type.shape().priority) scalar(e, *ceiling);
}

llvm::Constant* entryDescriptor(Emitter& e, const tree::Subprogram& entry) {
  llvm::Constant*& descriptor = e.constants[{&entry, Facet::kDescriptor}];
  if (descriptor != nullptr) return descriptor;
  const tree::Shape& shape = entry.concurrentType->shape();
  const bool isProtected = shape.is(tree::TypeClass::kProtected);
  const auto order = static_cast<std::uint32_t>(llvm::find(shape.entries, &entry) - shape.entries.begin());
  if (isProtected)
    e.barriersAndEntryBodies.insert(e.barriersAndEntryBodies.end(),
                                    {barrierFunction(e, entry), entryBodyFunction(e, entry)});
  descriptor = e.constantRecord(
      {e.text(entryName(entry)), entry.family != nullptr ? literalsOf(e, entry.family->shape()) : e.null(),
       isProtected ? barrierFunction(e, entry) : e.null(), isProtected ? entryBodyFunction(e, entry) : e.null(),
       e.builder.getInt32(order), e.builder.getInt32(entry.family != nullptr ? 1 : 0),
       e.builder.getInt8(isProtected && barriersReadOnlyComponents(shape) ? 1 : 0)});
  return descriptor;
}

void inProtectedAction(Emitter& e, Value* header, const tree::Subprogram& called, Span span,
                       llvm::function_ref<Value*()> operation) {
  if (e.annotator != nullptr) return inCheckedAction(e, header, called, span, operation);
  Value* outer = lock(e, header, span);
  unlock(e, header, outer, operation(), span);
}

void callProtectedEntry(Emitter& e, const tree::Subprogram& entry, Value* target, Value* parameters, Span span) {
  auto& b = e.builder;
  Value* header = e.loadPointer(target, offsetof(abi::EntryTarget, owner));
  Value* member = b.CreateLoad(e.wideType, e.at(target, offsetof(abi::EntryTarget, member)));
  Value* link = e.linkTo(entry.enclosing);
  // The start of an entry call is an abort completion point (RM 9.8).
  poll(e, span);
  Value* outer = lock(e, header, span);
  BasicBlock* open = e.block("open");
  BasicBlock* closed = e.block("closed");
  BasicBlock* raised = e.block("barrier_raised");
  BasicBlock* after = e.block("served");
  llvm::SwitchInst* barrier =
      b.CreateSwitch(b.CreateCall(barrierFunction(e, entry), {e.self(), link, header, member}), raised);
  barrier->addCase(e.code(abi::Barrier::kOpen), open);
  barrier->addCase(e.code(abi::Barrier::kClosed), closed);

  b.SetInsertPoint(open);
  unlock(e, header, outer,
         b.CreateCall(entryBodyFunction(e, entry), {e.self(), link, header, member, parameters, e.self()}), span);
  b.CreateBr(after);
  b.SetInsertPoint(closed);
  propagateFailure(e, PADA_RUNTIME(e, pada_protected_wait, e.self(), target, parameters, e.site(span)));
  b.CreateBr(after);
  b.SetInsertPoint(raised);
  PADA_RUNTIME(e, pada_barrier_failed, e.self(), header, e.site(span))->addFnAttr(llvm::Attribute::Cold);
  propagate(e);
  e.continueAt(after);
}

// What an access to a protected subprogram designates. Its link is the object's header.
llvm::Function* lockingFunction(Emitter& e, const tree::Subprogram& subprogram) {
  llvm::Function* code = functionFor(e, subprogram);
  return e.function({&subprogram, Facet::kLocking}, signatureOf(e, subprogram, false),
                    llvm::Twine(subprogram.name) + ".locking", nullptr, [&e, &subprogram, code] {
                      writeFunction(e, subprogram.span, [&]() -> Value* {
                        Value* header = e.argument(1);
                        Values arguments{e.self(), e.loadPointer(header, offsetof(ProtectedObject, link)),
                                         objectOf(e, header, *subprogram.concurrentType)};
                        llvm::append_range(arguments,
                                           llvm::make_pointer_range(llvm::drop_begin(e.frame->function->args(), 2)));
                        Value* storage = resultModeOf(subprogram) == ResultMode::kInPlace ? e.argument(2) : nullptr;
                        Value* returned = callUnderLock(e, header, subprogram, storage, subprogram.span,
                                                        [&] { return e.builder.CreateCall(code, arguments); });
                        return returned->getType()->isStructTy() ? e.builder.CreateExtractValue(returned, 0) : nullptr;
                      });
                    });
}

}  // namespace pada::lowering
