// A task that provably needs little stack gets a small one, unless it states a Storage_Size.
//
// Untouched stack is free, but a stack of 2 MiB has a page table to itself, which doubles a blocked task's memory and
// the cost of its start. No program can tell the difference: one that asks for 'Storage_Size keeps the default.
#include <llvm/ADT/SCCIterator.h>
#include <llvm/Analysis/CallGraph.h>
#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/TargetParser/Triple.h>

#include "codegen/lowering/lowering.h"

namespace pada::lowering {
namespace {

constexpr std::uint64_t kSmallStack = std::uint64_t{128} << 10;
constexpr std::uint64_t kMostNeed = kSmallStack / 4;  // The optimiser's spills are not counted.

struct StackNeed {
  std::uint64_t bytes = 0;    // Of a function and all that it calls. Above kMostNeed it may be anything.
  bool servesQueues = false;  // It may run other tasks' entry bodies.
};
constexpr StackNeed kUnbounded{.bytes = kMostNeed + 1};

// The reserve below the stack limit has room for the runtime and the C library, but not for what they call back.
StackNeed needOfExternal(const llvm::Function& function, const llvm::TargetLibraryInfoImpl& cLibrary) {
  const llvm::StringRef name = function.getName();
  // A task's dependents can give it objects to finalize.
  if (name.starts_with("pada_finalizer_") || name == "pada_task_create") return kUnbounded;
  if (name.starts_with("pada_")) {
    return {.servesQueues = name.starts_with("pada_protected_") || name.starts_with("pada_async_") ||
                            name == "pada_entry_call" || name == "pada_requeue"};
  }
  llvm::LibFunc known{};
  return function.isIntrinsic() || cLibrary.getLibFunc(name, known) ? StackNeed() : kUnbounded;
}

bool hasDynamicFrame(const llvm::Function& function) {
  return llvm::any_of(llvm::instructions(function), [](const llvm::Instruction& instruction) {
    return llvm::isa<llvm::AllocaInst>(instruction) && !llvm::cast<llvm::AllocaInst>(instruction).isStaticAlloca();
  });
}

llvm::DenseMap<const llvm::Function*, StackNeed> stackNeeds(Emitter& e) {
  const llvm::TargetLibraryInfoImpl cLibrary{llvm::Triple(e.module.getTargetTriple())};
  llvm::DenseMap<const llvm::Function*, StackNeed> needs;
  for (const Frame& frame : e.frames()) needs[frame.function].bytes = frame.size();
  llvm::CallGraph graph(e.module);
  for (auto component = llvm::scc_begin(&graph); !component.isAtEnd(); ++component) {
    for (const llvm::CallGraphNode* node : *component) {
      const llvm::Function* function = node->getFunction();
      if (function != nullptr && function->isDeclaration()) {
        needs[function] = needOfExternal(*function, cLibrary);
      } else if (function == nullptr || component.hasCycle() || hasDynamicFrame(*function)) {
        needs[function] = kUnbounded;  // Null is the callee of an indirect call.
      } else {
        StackNeed below;
        for (const auto& call : *node) {
          // An entry body that never requeues still has the code for it, in a block that nothing reaches.
          const BasicBlock* block = llvm::cast<llvm::Instruction>(*call.first)->getParent();
          if (llvm::pred_empty(block) && !block->isEntryBlock()) continue;
          const StackNeed callee = needs.lookup(call.second->getFunction());
          below = {std::max(below.bytes, callee.bytes), below.servesQueues || callee.servesQueues};
        }
        needs[function] = {needs.lookup(function).bytes + below.bytes, below.servesQueues};
      }
    }
  }
  return needs;
}

}  // namespace

void shrinkStacks(Emitter& e) {
  // Any task may have to run a termination handler.
  if (e.defaultStacks.empty() || e.module.getFunction("pada_termination_set_delivery") != nullptr ||
      e.module.getFunction("pada_task_storage_size") != nullptr) {
    return;
  }
  const auto needs = stackNeeds(e);
  const bool entriesAreShallow = llvm::all_of(e.barriersAndEntryBodies, [&](const llvm::Function* function) {
    return needs.lookup(function).bytes <= kMostNeed && !needs.lookup(function).servesQueues;
  });
  for (const auto& [body, storageSize] : e.defaultStacks) {
    const StackNeed need = needs.lookup(body);
    if (need.bytes <= kMostNeed && (entriesAreShallow || !need.servesQueues)) {
      storageSize->setOperand(0, e.bytes(kSmallStack));
    }
  }
}

}  // namespace pada::lowering
