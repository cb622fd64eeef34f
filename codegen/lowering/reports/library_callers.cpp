#include "codegen/lowering/reports/library_callers.h"

#include <llvm/ADT/MapVector.h>
#include <llvm/ADT/SetVector.h>
#include <llvm/IR/InstIterator.h>

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/reports/sites.h"

namespace pada::lowering {
namespace {

struct OwnCalls {
  llvm::MapVector<llvm::CallInst*, Span> positions;
};

// A subprogram of the library may take the position of its caller as a parameter, and wait there.
bool waitsInLibrary(Emitter& e, const llvm::CallInst& call) {
  const llvm::Function* callee = call.getCalledFunction();
  const llvm::StringRef name = callee != nullptr ? callee->getName() : "";
  if (name == "pada_await_input" || name == "pada_text_await_key" || name == "pada_task_abort") return true;
  const bool mayWait = callee == nullptr || !callee->isDeclaration() ||
                       llvm::is_contained<llvm::StringRef>(
                           {"pada_entry_call", "pada_protected_wait", "pada_protected_lock", "pada_accept",
                            "pada_delay", "pada_async_call", "pada_tasks_activate", "pada_tasks_abort"},
                           name);
  return mayWait && llvm::any_of(call.args(), [&](const Value* argument) { return isLibrarySite(e, argument); });
}

// The functions that may wait in the library with no call of the program's own on the way.
llvm::SetVector<Value*> waitingFunctions(Emitter& e) {
  llvm::SetVector<Value*> waiting;
  for (llvm::Function& function : e.module) {
    for (const llvm::Instruction& instruction : llvm::instructions(function)) {
      const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
      if (call != nullptr && waitsInLibrary(e, *call)) waiting.insert(&function);
    }
  }
  for (std::size_t next = 0; next < waiting.size(); ++next) {
    for (llvm::User* user : waiting[next]->users()) {
      auto* call = llvm::dyn_cast<llvm::CallInst>(user);
      if (call != nullptr && e.programState<OwnCalls>().positions.count(call) == 0) waiting.insert(call->getFunction());
    }
  }
  return waiting;
}

}  // namespace

void noteOwnCall(Emitter& e, llvm::CallInst* call, Span span) {
  if (!isInLibrary(e, span)) e.programState<OwnCalls>().positions.insert({call, span});
}

void noteLibraryCallers(Emitter& e) {
  const llvm::SetVector<Value*> waiting = waitingFunctions(e);
  const bool indirectCallsMayWait = llvm::any_of(
      waiting, [](const Value* function) { return llvm::cast<llvm::Function>(function)->hasAddressTaken(); });
  for (const auto& [call, span] : e.programState<OwnCalls>().positions) {
    if (call->isIndirectCall() ? !indirectCallsMayWait : !waiting.contains(call->getCalledOperand())) continue;
    llvm::IRBuilder<> builder(call);
    Value* field = builder.CreatePtrAdd(call->getArgOperand(0), e.bytes(offsetof(abi::TaskHeader, libraryCaller)));
    Value* outer = builder.CreateLoad(e.pointerType, field);
    builder.CreateStore(constantSite(e, span), field);
    builder.SetInsertPoint(call->getNextNode());
    builder.CreateStore(outer, field);
  }
}

}  // namespace pada::lowering
