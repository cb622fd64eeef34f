#include "codegen/lowering/emitter/scopes.h"

#include <llvm/Support/SaveAndRestore.h>

#include <deque>

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/objects/unattached.h"
#include "support/check.h"

namespace pada::lowering {
namespace {

struct Scopes {
  std::deque<Scope> open;  // The innermost is last.
  std::deque<Destination> destinations;
  const Destination* propagation = nullptr;
};

std::deque<Scope>& openScopes(Emitter& e) { return e.functionState<Scopes>().open; }

BasicBlock* exitBlock(Emitter& e, const Destination& destination) {
  PADA_CHECK(destination.depth <= openScopes(e).size(), "no jump leads into a scope");
  if (destination.depth == openScopes(e).size()) return destination.block;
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
  openScopes(e).pop_back();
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

}  // namespace

void inScope(Emitter& e, Scope::Kind kind, llvm::function_ref<void()> contents) {
  Scope& scope = openScopes(e).emplace_back();
  scope.kind = kind;
  scope.entryBlock = e.builder.GetInsertBlock();
  scope.beforeEntry = scope.entryBlock->empty() ? nullptr : &scope.entryBlock->back();
  if (kind == Scope::Kind::kTaskBody) masterOf(e, scope);
  contents();
  PADA_CHECK(&innermostScope(e) == &scope, "the innermost scope is the first to close");
  closeScope(e);
}

bool isInScope(Emitter& e) { return !openScopes(e).empty(); }

Scope& innermostScope(Emitter& e) {
  PADA_CHECK(isInScope(e), "a scope is open");
  return openScopes(e).back();
}

Scope& declarationScope(Emitter& e) {
  PADA_CHECK(isInScope(e), "a scope is open");
  for (Scope& scope : llvm::reverse(openScopes(e))) {
    if (scope.kind != Scope::Kind::kTemporaries) return scope;
  }
  return openScopes(e).front();
}

void atEntryOf(Emitter& e, const Scope& scope, llvm::function_ref<void()> code) {
  const llvm::IRBuilderBase::InsertPointGuard guard(e.builder);
  e.builder.SetInsertPoint(scope.entryBlock, scope.beforeEntry != nullptr ? std::next(scope.beforeEntry->getIterator())
                                                                          : scope.entryBlock->begin());
  code();
  PADA_CHECK(e.builder.GetInsertBlock() == scope.entryBlock, "the set-up of a scope does not branch");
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
  for (Scope& scope : llvm::reverse(openScopes(e))) {
    if (scope.keepsSecondary) continue;
    if (scope.secondaryMark == nullptr) {
      atEntryOf(e, scope,
                [&] { scope.secondaryMark = e.loadPointer(e.self(), offsetof(abi::TaskHeader, secondaryTop)); });
    }
    return;
  }
}

Destination* newDestination(Emitter& e, const char* name) {
  return &e.functionState<Scopes>().destinations.emplace_back(
      Destination{.block = e.block(name), .depth = openScopes(e).size()});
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
  const llvm::SaveAndRestore<const Destination*> inner(e.functionState<Scopes>().propagation, caught);
  contents();
  return caught->block;
}

BasicBlock* propagationBlock(Emitter& e) {
  const Destination* propagation = e.functionState<Scopes>().propagation;
  PADA_CHECK(propagation != nullptr, "code that can propagate is within `catching`");
  return exitBlock(e, *propagation);
}

void propagate(Emitter& e) {
  e.builder.CreateBr(propagationBlock(e));
  e.builder.SetInsertPoint(e.block("unreachable"));
}

void propagateIf(Emitter& e, Value* condition) {
  BasicBlock* after = e.block();
  e.branchRarely(condition, propagationBlock(e), after);
  e.builder.SetInsertPoint(after);
}

void propagateFailure(Emitter& e, Value* status) {
  static_assert(abi::Status::kNormal == abi::Status{0});
  propagateIf(e, e.builder.CreateIsNotNull(status));
}

}  // namespace pada::lowering
