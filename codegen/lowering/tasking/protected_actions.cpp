#include "codegen/lowering/tasking/protected_actions.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/emitter/stack_tests.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/objects/unattached.h"
#include "codegen/lowering/reports/annotator.h"
#include "codegen/lowering/reports/sites.h"
#include "codegen/lowering/subprograms/bodies.h"
#include "codegen/lowering/subprograms/convention.h"
#include "codegen/lowering/tasking/entries.h"
#include "codegen/lowering/tasking/protected_objects.h"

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
               [&] { propagateFailure(e, PADA_RUNTIME(e, pada_protected_lock, e.self(), header, site(e, span))); });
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
    propagateFailure(e, PADA_RUNTIME(e, pada_protected_begin_function, e.self(), header, reading, site(e, span)));
    propagateFailure(e, PADA_RUNTIME(e, pada_protected_end_function, e.self(), reading, operation()));
    return;
  }
  propagateFailure(e, PADA_RUNTIME(e, pada_protected_lock, e.self(), header, site(e, span)));
  linkHeld(e, header);
  propagateFailure(e, PADA_RUNTIME(e, pada_protected_leave, e.self(), header, operation()));
}

// Runs `operation`, which returns a status, as a protected action, and propagates if that fails.
void inProtectedAction(Emitter& e, Value* header, const tree::Subprogram& called, Span span,
                       llvm::function_ref<Value*()> operation) {
  if (e.annotator != nullptr) {
    inCheckedAction(e, header, called, span, operation);
    return;
  }
  Value* outer = lock(e, header, span);
  unlock(e, header, outer, operation(), span);
}

}  // namespace

// An abort that was deferred takes effect at the end of the action, when the result has been made.
Value* callUnderLock(Emitter& e, Value* header, const tree::Subprogram& called, Value* storage, Span span,
                     llvm::function_ref<Value*()> call) {
  Value* returned = nullptr;
  if (called.result == nullptr || !called.result->type->needsFinalization()) {
    inProtectedAction(e, header, called, span, [&] {
      returned = call();
      return statusOf(e, returned);
    });
    return returned;
  }
  Value* made = e.slotFor(e.pointerType);
  e.storeAt(made, 0, e.null());
  const auto callAndNote = [&] {
    returned = call();
    Value* status = statusOf(e, returned);
    Value* address = returned->getType()->isStructTy() ? e.builder.CreateExtractValue(returned, 0) : storage;
    e.storeAt(made, 0, e.builder.CreateSelect(e.builder.CreateIsNull(status), address, e.null()));
    return status;
  };
  const auto discardIfMade = [&] {
    Value* address = e.loadPointer(made);
    e.when(e.builder.CreateIsNotNull(address), [&] { discard(e, designatedPlace(e, address, *called.result)); });
  };
  undoingOnFailure(e, [&] { inProtectedAction(e, header, called, span, callAndNote); }, discardIfMade);
  return returned;
}

void callProtectedEntry(Emitter& e, const tree::Subprogram& entry, Value* target, Value* parameters, Span span) {
  auto& b = e.builder;
  Value* header = e.loadPointer(target, offsetof(abi::EntryTarget, owner));
  Value* member = b.CreateLoad(e.wideType, e.at(target, offsetof(abi::EntryTarget, member)));
  Value* link = linkTo(e, entry.enclosing);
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
  propagateFailure(e, PADA_RUNTIME(e, pada_protected_wait, e.self(), target, parameters, site(e, span)));
  b.CreateBr(after);
  b.SetInsertPoint(raised);
  PADA_RUNTIME(e, pada_barrier_failed, e.self(), header, site(e, span))->addFnAttr(llvm::Attribute::Cold);
  propagate(e);
  e.continueAt(after);
}

// What an access to a protected subprogram designates. Its link is the object's header.
llvm::Function* lockingFunction(Emitter& e, const tree::Subprogram& subprogram) {
  llvm::Function* code = functionFor(e, subprogram);
  return defineFunction(
      e, {&subprogram, Facet::kLocking}, signatureOf(e, subprogram, false), llvm::Twine(subprogram.name) + ".locking",
      nullptr, [&e, &subprogram, code] {
        writeFunction(e, subprogram.span, [&]() -> Value* {
          Value* header = e.argument(1);
          Values arguments{e.self(), e.loadPointer(header, offsetof(ProtectedObject, link)),
                           protectedObjectOf(e, header, *subprogram.concurrentType)};
          llvm::append_range(arguments, llvm::make_pointer_range(llvm::drop_begin(e.function()->args(), 2)));
          Value* storage = resultModeOf(subprogram) == ResultMode::kInPlace ? e.argument(2) : nullptr;
          Value* returned = callUnderLock(e, header, subprogram, storage, subprogram.span,
                                          [&] { return e.builder.CreateCall(code, arguments); });
          return returned->getType()->isStructTy() ? e.builder.CreateExtractValue(returned, 0) : nullptr;
        });
      });
}

}  // namespace pada::lowering
