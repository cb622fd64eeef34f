#include "codegen/lowering/objects/unattached.h"

#include <llvm/IR/CFG.h>

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/objects/finalization.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/subprograms/results.h"

namespace pada::lowering {
namespace {

constexpr const char* kDiscardName = "discard.unattached";

// `status (self, link, code, object, pending)`: gives the object a master of its own, and leaves that. It cannot fail
// before it has done so, and therefore has no stack test; its callers keep theirs.
llvm::Function* discardFunction(Emitter& e) {
  auto* type = llvm::FunctionType::get(
      e.statusType, {e.pointerType, e.pointerType, e.pointerType, e.pointerType, e.statusType}, false);
  return defineFunction(e, {&e.program, Facet::kFinalize}, type, kDiscardName, nullptr, [&e] {
    e.function()->addFnAttr(llvm::Attribute::NoInline);
    e.function()->addFnAttr(llvm::Attribute::Cold);
    Value* master = e.slot(sizeof(abi::Master));
    enterMaster(e, master);
    PADA_RUNTIME(e, pada_finalizer_attach, e.self(), master, e.slot(sizeof(abi::Finalizer)), e.argument(2),
                 e.argument(1), e.argument(3));
    e.builder.CreateRet(PADA_RUNTIME(e, pada_master_leave, e.self(), master, e.argument(4)));
  });
}

}  // namespace

bool isDiscardFunction(const llvm::Function& function) { return function.getName().ends_with(kDiscardName); }

Value* discard(Emitter& e, const Place& value, abi::Status pending) {
  const Finalization finalization = finalizationOf(e, value);
  return e.builder.CreateCall(discardFunction(e),
                              {e.self(), finalization.link, finalization.code, finalization.argument, e.code(pending)});
}

void undoingOnFailure(Emitter& e, llvm::function_ref<void()> attempt, llvm::function_ref<void()> undo) {
  BasicBlock* failed = catching(e, attempt);
  if (llvm::pred_empty(failed)) {
    failed->eraseFromParent();
    return;
  }
  BasicBlock* after = e.block();
  e.builder.CreateBr(after);
  e.builder.SetInsertPoint(failed);
  undo();
  propagate(e);
  e.continueAt(after);
}

void whileUnattached(Emitter& e, const Place& value, llvm::function_ref<void()> attempt) {
  if (value.type().needsFinalization()) {
    undoingOnFailure(e, attempt, [&] { discard(e, value); });
  } else {
    attempt();
  }
}

void whileReturning(Emitter& e, llvm::function_ref<void()> attempt) {
  withTemporaries(e, [&] {
    innermostScope(e).onExit = [&e](const Destination* leavingFor) {
      if (leavingFor == nullptr) return;
      const Place result = designatedPlace(e, e.loadPointer(resultOf(e).slot), *resultOf(e).subtype);
      if (leavingFor->isPropagation) {
        discard(e, result);
      } else {  // The trigger of an asynchronous select has come, and the function goes on.
        propagateFailure(e, discard(e, result, abi::Status::kNormal));
      }
    };
    attempt();
  });
}

}  // namespace pada::lowering
