#include "codegen/lowering/emitter/scopes.h"

#include "codegen/lowering/lowering.h"

namespace pada::lowering {
namespace {

// Objects beyond these sizes are allocated only after a test of the stack limit.
constexpr std::uint64_t kLargestSlot = 4096;
constexpr std::uint64_t kLargestFrame = abi::kUncheckedStack / 4;
constexpr std::uint64_t kLargestGlobal = std::uint64_t{4} << 20;

BasicBlock* exitBlock(Emitter& e, const Destination& destination) {
  if (destination.depth == e.now.scopes.size()) return destination.block;
  BasicBlock*& stub = innermostScope(e).exits[&destination];
  if (stub == nullptr) stub = e.block("leave");
  return stub;
}

bool needsCleanUp(const Scope& scope) {
  return scope.kind != Scope::Kind::kLibrary &&
         (scope.master != nullptr || scope.secondaryMark != nullptr || scope.stackMark != nullptr || scope.onExit);
}

void release(Emitter& e, const Scope& scope, const Destination* destination) {
  const bool isPropagating = destination != nullptr && destination->isPropagation;
  Value* pending = e.code(isPropagating ? abi::Status::kPropagating : abi::Status::kNormal);
  if (scope.kind == Scope::Kind::kTaskBody) {
    pending = PADA_RUNTIME(e, pada_task_complete, e.self(), scope.master, pending);
  } else if (scope.master != nullptr) {
    pending = PADA_RUNTIME(e, pada_master_leave, e.self(), scope.master, pending);
  }
  if (scope.secondaryMark != nullptr && (destination == nullptr || !destination->keepsSecondary)) {
    PADA_RUNTIME(e, pada_secondary_release, e.self(), scope.secondaryMark);
  }
  if (scope.stackMark != nullptr) e.builder.CreateStackRestore(scope.stackMark);
  if (scope.master != nullptr && !isPropagating) propagateFailure(e, pending);
  if (scope.onExit) scope.onExit(destination);
}

void cleanUp(Emitter& e, const Scope& scope, const Destination* destination) {
  if (destination != nullptr ? destination->carriesResult : scope.carriesResult) {
    whileReturning(e, [&] { release(e, scope, destination); });
  } else {
    release(e, scope, destination);
  }
}

void closeScope(Emitter& e) {
  const Scope scope = std::move(innermostScope(e));
  e.now.scopes.pop_back();
  if (!needsCleanUp(scope)) {
    for (const auto& [destination, stub] : scope.exits) {
      stub->replaceAllUsesWith(exitBlock(e, *destination));
      stub->eraseFromParent();
    }
    return;
  }
  cleanUp(e, scope, nullptr);
  BasicBlock* after = e.builder.GetInsertBlock();
  for (const auto& [destination, stub] : scope.exits) {
    e.builder.SetInsertPoint(stub);
    cleanUp(e, scope, destination);
    e.builder.CreateBr(exitBlock(e, *destination));
  }
  e.builder.SetInsertPoint(after);
}

unsigned suppressibleAs(abi::Check check) {
  switch (check) {
    case abi::Check::kAccess: return tree::kAccessCheck;
    case abi::Check::kDiscriminant: return tree::kDiscriminantCheck;
    case abi::Check::kDivision: return tree::kDivisionCheck;
    case abi::Check::kIndex: return tree::kIndexCheck;
    case abi::Check::kLength: return tree::kLengthCheck;
    case abi::Check::kOverflow: return tree::kOverflowCheck;
    case abi::Check::kRange: return tree::kRangeCheck;
    case abi::Check::kTag: return tree::kTagCheck;
    default: return 0;
  }
}

std::optional<std::uint64_t> knownSize(Value* size) {
  const auto* constant = llvm::dyn_cast<llvm::ConstantInt>(size);
  return constant != nullptr ? std::optional(constant->getZExtValue()) : std::nullopt;
}

Value* trySlot(Emitter& e, Value* size) {
  const std::optional<std::uint64_t> known = knownSize(size);
  if (!known) return nullptr;
  const bool fits = *known <= 64 || (*known <= kLargestSlot && e.frame->slotBytes + *known <= kLargestFrame);
  return fits ? e.slot(*known) : nullptr;
}

Value* checkedStorage(Emitter& e, llvm::CallInst* storage) {
  storage->addRetAttr(llvm::Attribute::NoAlias);
  propagateIf(e, e.builder.CreateIsNull(storage));
  return storage;
}

}  // namespace

void inScope(Emitter& e, Scope::Kind kind, llvm::function_ref<void()> contents) {
  Scope& scope = e.now.scopes.emplace_back();
  scope.kind = kind;
  scope.entryBlock = e.builder.GetInsertBlock();
  scope.beforeEntry = scope.entryBlock->empty() ? nullptr : &scope.entryBlock->back();
  if (kind == Scope::Kind::kTaskBody) masterOf(e, scope);
  contents();
  closeScope(e);
}

Scope& declarationScope(Emitter& e) {
  for (Scope& scope : llvm::reverse(e.now.scopes)) {
    if (scope.kind != Scope::Kind::kTemporaries) return scope;
  }
  return e.now.scopes.front();
}

void atEntryOf(Emitter& e, const Scope& scope, llvm::function_ref<void()> code) {
  const llvm::IRBuilderBase::InsertPointGuard guard(e.builder);
  e.builder.SetInsertPoint(scope.entryBlock, scope.beforeEntry != nullptr ? std::next(scope.beforeEntry->getIterator())
                                                                          : scope.entryBlock->begin());
  code();
}

void enterMaster(Emitter& e, Value* master) {
  e.asBookkeeping(e.zero(master, e.bytes(sizeof(abi::Master))));
  e.storeAt(master, offsetof(abi::Master, owner), e.self());
}

Value* masterOf(Emitter& e, Scope& scope) {
  if (scope.master == nullptr) {
    scope.master = e.slot(sizeof(abi::Master));
    atEntryOf(e, scope, [&] { enterMaster(e, scope.master); });
  }
  return scope.master;
}

Value* newChain(Emitter& e, Scope& scope) {
  Value* chain = e.slot(sizeof(abi::ActivationChain));
  atEntryOf(e, scope, [&] { e.asBookkeeping(e.zero(chain, e.bytes(sizeof(abi::ActivationChain)))); });
  return chain;
}

void markSecondary(Emitter& e) {
  for (Scope& scope : llvm::reverse(e.now.scopes)) {
    if (scope.keepsSecondary) continue;
    if (scope.secondaryMark == nullptr) {
      atEntryOf(e, scope,
                [&] { scope.secondaryMark = e.loadPointer(e.self(), offsetof(abi::TaskHeader, secondaryTop)); });
    }
    return;
  }
}

Destination* newDestination(Emitter& e, const char* name) {
  return &e.now.destinations.emplace_back(Destination{e.block(name), e.now.scopes.size()});
}

void jump(Emitter& e, const Destination& destination) {
  e.builder.CreateBr(exitBlock(e, destination));
  e.builder.SetInsertPoint(e.block("unreachable"));
}

void jumpIf(Emitter& e, Value* condition, const Destination& destination) {
  BasicBlock* after = e.block();
  e.builder.CreateCondBr(condition, exitBlock(e, destination), after);
  e.builder.SetInsertPoint(after);
}

BasicBlock* catching(Emitter& e, llvm::function_ref<void()> contents) {
  Destination* caught = newDestination(e, "caught");
  caught->isPropagation = true;
  const Destination* outer = std::exchange(e.now.propagation, caught);
  contents();
  e.now.propagation = outer;
  return caught->block;
}

void propagateIf(Emitter& e, Value* condition) {
  BasicBlock* after = e.block();
  e.branchRarely(condition, exitBlock(e, *e.now.propagation), after);
  e.builder.SetInsertPoint(after);
}

void propagateFailure(Emitter& e, Value* status) { propagateIf(e, e.builder.CreateIsNotNull(status)); }

void failCheck(Emitter& e, abi::Check check, Span span) {
  PADA_RUNTIME(e, pada_raise_check, e.self(), e.code(check), e.site(span))->addFnAttr(llvm::Attribute::Cold);
  propagate(e);
}

void require(Emitter& e, Value* condition, abi::Check check, Span span) {
  const auto* constant = llvm::dyn_cast<llvm::ConstantInt>(condition);
  if ((constant != nullptr && constant->isOne()) || (e.now.suppressed & suppressibleAs(check)) != 0) return;
  BasicBlock* failed = e.block("failed");
  BasicBlock* after = e.block();
  e.branchRarely(e.builder.CreateNot(condition), failed, after);
  e.builder.SetInsertPoint(failed);
  PADA_RUNTIME(e, pada_raise_check, e.self(), e.code(check), e.site(span))->addFnAttr(llvm::Attribute::Cold);
  e.builder.CreateBr(exitBlock(e, *e.now.propagation));
  e.builder.SetInsertPoint(after);
}

Value* loadStackLimit(Emitter& e) {
  if (e.annotator != nullptr) return e.callExternal(codegen::kStackLimitMark, e.helperType(e.wideType, 0), {});
  llvm::LoadInst* limit = e.builder.CreateLoad(e.wideType, e.at(e.self(), offsetof(abi::TaskHeader, stackLimit)));
  limit->setAtomic(llvm::AtomicOrdering::Monotonic);
  return limit;
}

void poll(Emitter& e, Span span) {
  e.whenRarely(e.builder.CreateICmpEQ(loadStackLimit(e), e.bytes(abi::kAttention)),
               [&] { propagateFailure(e, PADA_RUNTIME(e, pada_attend, e.self(), e.bytes(0), e.site(span))); });
}

Value* allocateTemporary(Emitter& e, Value* size, Span span) {
  if (innermostScope(e).kind == Scope::Kind::kLibrary) return allocateInScope(e, innermostScope(e), size, span);
  if (Value* slot = trySlot(e, size)) return slot;
  markSecondary(e);
  return allocateOnSecondary(e, size, span);
}

Value* allocateOnSecondary(Emitter& e, Value* size, Span span) {
  return checkedStorage(e, PADA_RUNTIME(e, pada_secondary_allocate, e.self(), size, e.site(span)));
}

Value* allocateOnHeap(Emitter& e, Value* size, Span span) {
  return checkedStorage(e, PADA_RUNTIME(e, pada_allocate, e.self(), size, e.site(span)));
}

Value* allocateInScope(Emitter& e, Scope& scope, Value* size, Span span) {
  const std::optional<std::uint64_t> known = knownSize(size);
  const bool canBeGlobal = known && *known <= kLargestGlobal && e.frame->isSingleton;
  // Library-level objects outlive the function that elaborates them.
  if (scope.kind == Scope::Kind::kLibrary) return canBeGlobal ? e.global(*known) : allocateOnHeap(e, size, span);
  if (Value* slot = trySlot(e, size)) return slot;
  if (canBeGlobal) return e.global(*known);

  if (scope.stackMark == nullptr) atEntryOf(e, scope, [&] { scope.stackMark = e.builder.CreateStackSave(); });
  requireStack(e, size, span);
  llvm::AllocaInst* storage = e.builder.CreateAlloca(e.statusType, size);
  storage->setAlignment(llvm::Align(16));
  return storage;
}

}  // namespace pada::lowering
