#include "codegen/lowering/emitter/emitter.h"

#include <llvm/IR/MDBuilder.h>
#include <llvm/Support/Path.h>

namespace pada::lowering {
namespace {

constexpr std::uint64_t kRecordAlignment = 16;

llvm::StringRef fileNameOf(Span span) {
  return span.file != nullptr ? llvm::sys::path::filename(span.file->path()) : "standard";
}

std::uint32_t lineOf(Span span) { return span.file != nullptr ? span.file->lineOf(span.offset) : 0; }

// Points the builder just after the definition of a value of a finished function.
void insertAfter(llvm::IRBuilder<>& builder, const Frame& owner, Value* value) {
  auto* instruction = llvm::dyn_cast<llvm::Instruction>(value);
  if (instruction == nullptr || instruction->getParent()->isEntryBlock()) {
    builder.SetInsertPoint(owner.function->getEntryBlock().getTerminator());
  } else if (llvm::isa<llvm::PHINode>(instruction)) {
    builder.SetInsertPoint(instruction->getParent(), instruction->getParent()->getFirstInsertionPt());
  } else {
    builder.SetInsertPoint(instruction->getNextNode());
  }
}

}  // namespace

std::string positionOf(Span span) { return fmt::format("{}:{}", fileNameOf(span).str(), lineOf(span)); }

Emitter::Emitter(const tree::Program& lowered, llvm::Module& into, Diagnostics& reports)
    : program(lowered),
      module(into),
      diagnostics(reports),
      builder(into.getContext()),
      pointerType(builder.getPtrTy()),
      statusType(builder.getInt8Ty()),
      wideType(builder.getInt64Ty()) {}

llvm::Function* Emitter::function(Key key, llvm::FunctionType* type, const llvm::Twine& name,
                                  const tree::Subprogram* enclosing, std::function<void()> writeBody) {
  llvm::Constant*& known = constants[key];
  if (known == nullptr) {
    // The dot keeps Ada names apart from those that a program imports from C.
    auto* created = llvm::Function::Create(type, llvm::Function::InternalLinkage, "ada." + name, module);
    created->setDoesNotThrow();
    pending_.push_back({created, enclosing, std::move(writeBody)});
    known = created;
  }
  return llvm::cast<llvm::Function>(known);
}

bool Emitter::writePendingFunctions() {
  const bool any = !pending_.empty();
  while (!pending_.empty()) {
    const Pending next = std::move(pending_.front());
    pending_.pop_front();
    frame = &frames_.emplace_back();
    frame->function = next.function;
    frame->parent = framesOf_.lookup(next.enclosing);
    now = Activity();
    builder.SetCurrentDebugLocation({});
    builder.SetInsertPoint(block("slots"));
    continueAt(block("start"));
    next.writeBody();
  }
  return any;
}

bool Emitter::isSingleton(const tree::Subprogram* subprogram) const {
  return subprogram == nullptr || (subprogram == program.main && !subprogram->isCalled);
}

Value* Emitter::recordOf(Frame& owner) {
  if (owner.record == nullptr) {
    BasicBlock& slots = owner.function->getEntryBlock();
    llvm::IRBuilder<> entry(&slots, slots.begin());
    owner.record = entry.CreateAlloca(llvm::ArrayType::get(statusType, owner.recordSize), nullptr, "frame");
    owner.record->setAlignment(llvm::Align(kRecordAlignment));
    asBookkeeping(entry.CreateStore(owner.function->getArg(1), owner.record));
  }
  return owner.record;
}

Value* Emitter::recordAddress(Frame& owner) {
  if (&owner == frame) return recordOf(owner);
  Value* link = argument(1);
  for (const Frame* between = frame->parent; between != &owner; between = between->parent) {
    if (between == nullptr) internalError({}, "a frame is out of reach");
    link = loadPointer(link);
  }
  return link;
}

Value* Emitter::linkTo(const tree::Subprogram* enclosing) {
  if (isSingleton(enclosing)) return null();
  Frame* owner = framesOf_.lookup(enclosing);
  if (owner == nullptr) internalError(enclosing->span, "a nested subprogram is reached before its parent");
  return recordAddress(*owner);
}

// Storage that functions nested in `owner` can reach, as `owner` addresses it.
Value* Emitter::reserveShared(Frame& owner, std::uint64_t size) {
  if (owner.isSingleton) return global(size);
  recordOf(owner);
  const std::uint64_t offset = llvm::alignTo(owner.recordSize, size > 8 ? kRecordAlignment : 8);
  owner.recordSize = offset + size;
  owner.record->setAllocatedType(llvm::ArrayType::get(statusType, owner.recordSize));
  llvm::IRBuilder<> entry(owner.record->getNextNode());
  Value* address = entry.CreateInBoundsPtrAdd(owner.record, bytes(offset));
  owner.movedSlots[address] = offset;
  return address;
}

Value* Emitter::capture(Frame& owner, Value* value) {
  if (&owner == frame || llvm::isa<llvm::Constant>(value)) return value;
  if (auto moved = owner.movedSlots.find(value); moved != owner.movedSlots.end()) {
    return at(recordAddress(owner), moved->second);
  }
  const llvm::DataLayout& layout = module.getDataLayout();
  if (auto* local = llvm::dyn_cast<llvm::AllocaInst>(value); local != nullptr && local->isStaticAlloca()) {
    Value* shared = reserveShared(owner, layout.getTypeAllocSize(local->getAllocatedType()));
    local->replaceAllUsesWith(shared);
    local->eraseFromParent();
    return capture(owner, shared);
  }
  Value* spill = owner.spills.lookup(value);
  if (spill == nullptr) {
    spill = reserveShared(owner, layout.getTypeAllocSize(value->getType()));
    owner.spills[value] = spill;
    llvm::IRBuilder<> inOwner(module.getContext());
    insertAfter(inOwner, owner, value);
    asBookkeeping(inOwner.CreateStore(value, spill));
  }
  return loadAt(value->getType(), capture(owner, spill));
}

void Emitter::remember(Key key, llvm::ArrayRef<Value*> values) {
  frame->remembered[key].assign(values.begin(), values.end());
}

std::optional<Values> Emitter::recallAll(Key key) {
  for (Frame* owner = frame; owner != nullptr; owner = owner->parent) {
    const auto found = owner->remembered.find(key);
    if (found == owner->remembered.end()) continue;
    Values values;
    for (Value* value : found->second) values.push_back(capture(*owner, value));
    return values;
  }
  return std::nullopt;
}

Value* Emitter::recall(Key key) {
  const std::optional<Values> values = recallAll(key);
  return values ? values->front() : nullptr;
}

void Emitter::rememberPlace(const void* node, const Place& place) {
  Values values{place.address};
  for (const Bounds& bounds : place.bounds) values.append({bounds.low, bounds.high});
  if (place.isConstrained != nullptr) values.push_back(place.isConstrained);
  remember({node, Facet::kPlace}, values);
}

Place Emitter::recallPlace(const void* node, const tree::Subtype& subtype, Span span) {
  const std::optional<Values> values = recallAll({node, Facet::kPlace});
  if (!values) {
    // Only a deferred constant can be named before it exists, and only evaluating the name is wrong (RM 7.4).
    diagnostics.error("early-evaluation", span, "'{}' is evaluated before its full declaration", span.text());
    return {null(), &subtype, BoundsList(subtype.shape().indexes.size(), {wide(1), wide(0)})};
  }
  Place place{values->front(), &subtype};
  for (std::size_t i = 1; i + 1 < values->size(); i += 2) place.bounds.push_back({(*values)[i], (*values)[i + 1]});
  if (values->size() % 2 == 0) place.isConstrained = values->back();
  return place;
}

Value* Emitter::slot(std::uint64_t size, unsigned alignment) {
  auto* created =
      llvm::cast<llvm::AllocaInst>(slotFor(llvm::ArrayType::get(statusType, std::max<std::uint64_t>(size, 1))));
  created->setAlignment(llvm::Align(alignment));
  return created;
}

Value* Emitter::slotFor(llvm::Type* type) {
  frame->slotBytes += module.getDataLayout().getTypeAllocSize(type);
  return llvm::IRBuilder<>(frame->function->getEntryBlock().getTerminator()).CreateAlloca(type);
}

Value* Emitter::global(std::uint64_t size) {
  // A word-sized global of a scalar type can be folded or localised by the optimiser; an array of bytes cannot.
  llvm::Type* type = llvm::isPowerOf2_64(size) && size <= 8
                         ? static_cast<llvm::Type*>(builder.getIntNTy(static_cast<unsigned>(size) * 8))
                         : llvm::ArrayType::get(statusType, std::max<std::uint64_t>(size, 1));
  auto* variable = new llvm::GlobalVariable(module, type, false, llvm::GlobalValue::InternalLinkage,
                                            llvm::Constant::getNullValue(type), "ada.object");
  // Larger objects, protected ones among them, start a cache line of their own.
  variable->setAlignment(llvm::Align(size >= 64 ? 64 : size > 8 ? kRecordAlignment : 8));
  return variable;
}

llvm::Constant* Emitter::constantData(llvm::Constant* initial) {
  return new llvm::GlobalVariable(module, initial->getType(), true, llvm::GlobalValue::PrivateLinkage, initial);
}

llvm::Constant* Emitter::constantRecord(llvm::ArrayRef<llvm::Constant*> fields) {
  return constantData(llvm::ConstantStruct::getAnon(fields));
}

llvm::Constant* Emitter::text(std::string_view characters) {
  llvm::Constant*& known = texts_[characters];
  if (known == nullptr) known = constantData(llvm::ConstantDataArray::getString(module.getContext(), characters));
  return known;
}

bool Emitter::isInLibrary(Span span) const { return span.file == nullptr || options.library->isStandard(*span.file); }

Value* Emitter::site(Span span) { return now.callSite != nullptr ? now.callSite : constantSite(span); }

llvm::Constant* Emitter::constantSite(Span span) {
  const std::uint32_t line = lineOf(span);
  llvm::Constant*& known = sites_[{span.file, line}];
  if (known == nullptr) {
    const std::uint32_t column = span.file != nullptr ? span.file->columnOf(span.offset) : 0;
    known = constantRecord({text(fileNameOf(span)), builder.getInt32(line), builder.getInt32(column),
                            builder.getInt8(isInLibrary(span) ? 1 : 0)});
    if (isInLibrary(span)) librarySites.insert(known);
  }
  return known;
}

llvm::MDNode* Emitter::positionNode(Span span) {
  llvm::MDBuilder metadata(module.getContext());
  const std::uint32_t column = span.file != nullptr ? span.file->columnOf(span.offset) : 0;
  return llvm::MDNode::get(module.getContext(), {metadata.createString(fileNameOf(span)),
                                                 metadata.createConstant(builder.getInt32(lineOf(span))),
                                                 metadata.createConstant(builder.getInt32(column))});
}

Value* Emitter::at(Value* base, Value* offset) {
  const auto* constant = llvm::dyn_cast<llvm::ConstantInt>(offset);
  return constant != nullptr && constant->isZero() ? base : builder.CreatePtrAdd(base, offset);
}

BasicBlock* Emitter::block(const char* name) { return BasicBlock::Create(module.getContext(), name, frame->function); }

void Emitter::continueAt(BasicBlock* next) {
  builder.CreateBr(next);
  builder.SetInsertPoint(next);
}

void Emitter::branchRarely(Value* condition, BasicBlock* rare, BasicBlock* usual) {
  builder.CreateCondBr(condition, rare, usual, llvm::MDBuilder(module.getContext()).createUnlikelyBranchWeights());
}

void Emitter::when(Value* condition, llvm::function_ref<void()> then) {
  if (const auto* constant = llvm::dyn_cast<llvm::ConstantInt>(condition); constant != nullptr && constant->isOne()) {
    then();
    return;
  }
  BasicBlock* taken = block();
  BasicBlock* after = block();
  builder.CreateCondBr(condition, taken, after);
  builder.SetInsertPoint(taken);
  then();
  continueAt(after);
}

void Emitter::whenRarely(Value* condition, llvm::function_ref<void()> then) {
  BasicBlock* taken = block();
  BasicBlock* after = block();
  branchRarely(condition, taken, after);
  builder.SetInsertPoint(taken);
  then();
  continueAt(after);
}

Value* Emitter::choose(Value* condition, llvm::function_ref<Value*()> then, llvm::function_ref<Value*()> otherwise) {
  BasicBlock* first = block();
  BasicBlock* second = block();
  BasicBlock* after = block();
  builder.CreateCondBr(condition, first, second);
  builder.SetInsertPoint(first);
  Value* firstValue = then();
  first = builder.CreateBr(after)->getParent();
  builder.SetInsertPoint(second);
  Value* secondValue = otherwise();
  second = builder.GetInsertBlock();
  continueAt(after);
  llvm::PHINode* merged = builder.CreatePHI(firstValue->getType(), 2);
  merged->addIncoming(firstValue, first);
  merged->addIncoming(secondValue, second);
  return merged;
}

void Emitter::forEach(Bounds range, llvm::function_ref<void(Value* index)> body, bool reverse) {
  when(builder.CreateICmpSLE(range.low, range.high), [&] {
    BasicBlock* before = builder.GetInsertBlock();
    BasicBlock* top = block();
    continueAt(top);
    llvm::PHINode* index = builder.CreatePHI(wideType, 2);
    index->addIncoming(reverse ? range.high : range.low, before);
    body(index);
    index->addIncoming(builder.CreateAdd(index, wide(reverse ? -1 : 1)), builder.GetInsertBlock());
    BasicBlock* after = block();
    builder.CreateCondBr(builder.CreateICmpEQ(index, reverse ? range.low : range.high), after, top);
    builder.SetInsertPoint(after);
  });
}

llvm::CallInst* Emitter::callExternal(llvm::StringRef name, llvm::FunctionType* type,
                                      llvm::ArrayRef<Value*> arguments) {
  llvm::CallInst* call = builder.CreateCall(module.getOrInsertFunction(name, type), arguments);
  call->setDoesNotThrow();
  for (unsigned i = 0; i < arguments.size(); ++i) {
    if (arguments[i]->getType() == statusType) call->addParamAttr(i, llvm::Attribute::ZExt);
  }
  return call;
}

}  // namespace pada::lowering
