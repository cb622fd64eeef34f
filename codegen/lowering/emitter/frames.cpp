#include "codegen/lowering/emitter/frames.h"

#include <deque>

#include "analysis/uses.h"
#include "codegen/lowering/emitter/emitter.h"
#include "support/check.h"

namespace pada::lowering {
namespace {

struct PendingFunction {
  llvm::Function* function;
  const tree::Subprogram* enclosing;
  std::function<void()> writeBody;
};

struct Functions {
  std::deque<PendingFunction> pending;
  std::deque<Frame> frames;
  llvm::DenseMap<const tree::Subprogram*, Frame*> framesBySubprogram;
};

Functions& functionsOf(Emitter& e) { return e.programState<Functions>(); }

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

Value* recordOf(Emitter& e, Frame& owner) {
  if (owner.record == nullptr) {
    BasicBlock& slots = owner.function->getEntryBlock();
    llvm::IRBuilder<> entry(&slots, slots.begin());
    owner.record = entry.CreateAlloca(llvm::ArrayType::get(e.statusType, owner.recordSize), nullptr, "frame");
    owner.record->setAlignment(llvm::Align(kObjectAlignment));
    e.asBookkeeping(entry.CreateStore(owner.function->getArg(1), owner.record));
  }
  return owner.record;
}

Value* recordAddress(Emitter& e, Frame& owner) {
  if (&owner == e.frame) return recordOf(e, owner);
  Value* link = e.argument(1);
  for (const Frame* between = e.frame->parent; between != &owner; between = between->parent) {
    PADA_CHECK(between != nullptr, "a function reaches only the frames that enclose it");
    link = e.loadPointer(link);
  }
  return link;
}

// Storage that functions nested in `owner` can reach, as `owner` addresses it.
Value* reserveShared(Emitter& e, Frame& owner, std::uint64_t size) {
  if (owner.isSingleton) return e.global(size);
  recordOf(e, owner);
  const std::uint64_t offset = llvm::alignTo(owner.recordSize, size > 8 ? kObjectAlignment : 8);
  owner.recordSize = offset + size;
  owner.record->setAllocatedType(llvm::ArrayType::get(e.statusType, owner.recordSize));
  llvm::IRBuilder<> entry(owner.record->getNextNode());
  Value* address = entry.CreateInBoundsPtrAdd(owner.record, e.bytes(offset));
  owner.movedSlots[address] = offset;
  return address;
}

Value* capture(Emitter& e, Frame& owner, Value* value) {
  if (&owner == e.frame || llvm::isa<llvm::Constant>(value)) return value;
  if (auto moved = owner.movedSlots.find(value); moved != owner.movedSlots.end()) {
    return e.at(recordAddress(e, owner), moved->second);
  }
  const llvm::DataLayout& layout = e.module.getDataLayout();
  if (auto* local = llvm::dyn_cast<llvm::AllocaInst>(value); local != nullptr && local->isStaticAlloca()) {
    Value* shared = reserveShared(e, owner, layout.getTypeAllocSize(local->getAllocatedType()));
    local->replaceAllUsesWith(shared);
    local->eraseFromParent();
    return capture(e, owner, shared);
  }
  Value* spill = owner.spills.lookup(value);
  if (spill == nullptr) {
    spill = reserveShared(e, owner, layout.getTypeAllocSize(value->getType()));
    owner.spills[value] = spill;
    llvm::IRBuilder<> inOwner(e.module.getContext());
    insertAfter(inOwner, owner, value);
    e.asBookkeeping(inOwner.CreateStore(value, spill));
  }
  return e.loadAt(value->getType(), capture(e, owner, spill));
}

}  // namespace

llvm::Function* defineFunction(Emitter& e, Key key, llvm::FunctionType* type, const llvm::Twine& name,
                               const tree::Subprogram* enclosing, std::function<void()> writeBody) {
  return llvm::cast<llvm::Function>(e.constantFor(key, [&] {
    // The dot keeps Ada names apart from those that a program imports from C.
    auto* created = llvm::Function::Create(type, llvm::Function::InternalLinkage, "ada." + name, e.module);
    created->setDoesNotThrow();
    functionsOf(e).pending.push_back({.function = created, .enclosing = enclosing, .writeBody = std::move(writeBody)});
    return created;
  }));
}

bool writePendingFunctions(Emitter& e) {
  Functions& functions = functionsOf(e);
  const bool any = !functions.pending.empty();
  while (!functions.pending.empty()) {
    const PendingFunction next = std::move(functions.pending.front());
    functions.pending.pop_front();
    Frame& frame = functions.frames.emplace_back();
    frame.function = next.function;
    frame.parent = functions.framesBySubprogram.lookup(next.enclosing);
    e.beginFunction(frame);
    next.writeBody();
  }
  return any;
}

bool isSingleton(Emitter& e, const tree::Subprogram* subprogram) {
  return subprogram == nullptr || (subprogram == e.program.main && !e.facts.uses().isCalled(*subprogram));
}

Value* linkTo(Emitter& e, const tree::Subprogram* enclosing) {
  if (isSingleton(e, enclosing)) return e.null();
  Frame* owner = functionsOf(e).framesBySubprogram.lookup(enclosing);
  PADA_CHECK(owner != nullptr, "a subprogram is written before those nested in it");
  return recordAddress(e, *owner);
}

std::deque<Frame>& allFrames(Emitter& e) { return functionsOf(e).frames; }

void becomeFrameOf(Emitter& e, const tree::Subprogram* subprogram) {
  functionsOf(e).framesBySubprogram[subprogram] = e.frame;
}

void remember(Emitter& e, Key key, llvm::ArrayRef<Value*> values) {
  PADA_CHECK(!values.empty(), "something is remembered under a key");
  e.frame->remembered[key].assign(values.begin(), values.end());
}

std::optional<Values> recallAll(Emitter& e, Key key) {
  for (Frame* owner = e.frame; owner != nullptr; owner = owner->parent) {
    const auto found = owner->remembered.find(key);
    if (found == owner->remembered.end()) continue;
    Values values;
    for (Value* value : found->second) values.push_back(capture(e, *owner, value));
    return values;
  }
  return std::nullopt;
}

Value* recall(Emitter& e, Key key) {
  const std::optional<Values> values = recallAll(e, key);
  return values ? values->front() : nullptr;
}

Value* recallKnown(Emitter& e, Key key) {
  Value* value = recall(e, key);
  PADA_CHECK(value != nullptr, "a value is remembered before it is needed");
  return value;
}

void rememberPlace(Emitter& e, const void* node, const Place& place) {
  Values values{place.address};
  for (const Bounds& bounds : place.bounds) values.append({bounds.low, bounds.high});
  if (place.isConstrained != nullptr) values.push_back(place.isConstrained);
  remember(e, {node, Facet::kPlace}, values);
}

Place recallPlace(Emitter& e, const void* node, const tree::Subtype& subtype, Span span) {
  const std::optional<Values> values = recallAll(e, {node, Facet::kPlace});
  if (!values) {
    // Only a deferred constant can be named before it exists, and only evaluating the name is wrong (RM 7.4).
    e.diagnostics.error("early-evaluation", span, "'{}' is evaluated before its full declaration", span.text());
    return {.address = e.null(),
            .subtype = &subtype,
            .bounds = BoundsList(subtype.shape().indexes.size(), {e.wide(1), e.wide(0)})};
  }
  Place place{values->front(), &subtype};
  for (std::size_t i = 1; i + 1 < values->size(); i += 2) place.bounds.push_back({(*values)[i], (*values)[i + 1]});
  if (values->size() % 2 == 0) place.isConstrained = values->back();
  return place;
}

void forget(Emitter& e, Key key) { e.frame->remembered.erase(key); }

}  // namespace pada::lowering
