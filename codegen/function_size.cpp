#include "codegen/function_size.h"

#include <llvm/ADT/SCCIterator.h>
#include <llvm/Analysis/CallGraph.h>
#include <llvm/Analysis/LoopInfo.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/Module.h>

#include <algorithm>
#include <vector>

namespace pada::codegen {
namespace {

// In instructions before optimisation, of which a line of source makes about fifteen.
constexpr std::size_t kLargestOptimized = 12'000;
constexpr std::size_t kLargestAfterInlining = 8'000;
constexpr std::size_t kLargestWithGreedyAllocation = 40'000;
constexpr unsigned kDeepestOptimizedLoop = 16;
// The inliner takes a larger function only into its sole caller.
constexpr std::size_t kLargestInlinedTwice = 400;

// Those in loops come first, since they gain most from inlining.
std::vector<llvm::CallInst*> callsOf(llvm::Function& function, const llvm::LoopInfo& loops) {
  std::vector<llvm::CallInst*> inLoops;
  std::vector<llvm::CallInst*> others;
  for (llvm::BasicBlock& block : function) {
    std::vector<llvm::CallInst*>& calls = loops.getLoopDepth(&block) > 0 ? inLoops : others;
    for (llvm::Instruction& instruction : block) {
      if (auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction)) calls.push_back(call);
    }
  }
  llvm::append_range(inLoops, others);
  return inLoops;
}

}  // namespace

bool needsFastCodeGenerator(const llvm::Module& module) {
  return llvm::any_of(
      module, [](const llvm::Function& each) { return each.getInstructionCount() > kLargestWithGreedyAllocation; });
}

void boundFunctionSizes(llvm::Module& module) {
  llvm::DenseMap<const llvm::Function*, std::size_t> sizes;
  llvm::CallGraph graph(module);
  for (auto component = llvm::scc_begin(&graph); !component.isAtEnd(); ++component) {
    for (const llvm::CallGraphNode* node : *component) {
      llvm::Function* function = node->getFunction();
      if (function == nullptr || function->isDeclaration()) continue;
      std::size_t size = function->getInstructionCount();
      const llvm::LoopInfo loops{llvm::DominatorTree(*function)};
      const auto isTooDeep = [&](const llvm::BasicBlock& block) {
        return loops.getLoopDepth(&block) > kDeepestOptimizedLoop;
      };
      if (size > kLargestOptimized || llvm::any_of(*function, isTooDeep)) {
        function->removeFnAttr(llvm::Attribute::AlwaysInline);
        function->addFnAttr(llvm::Attribute::OptimizeNone);
        function->addFnAttr(llvm::Attribute::NoInline);
        continue;
      }
      const std::size_t limit = std::max(kLargestAfterInlining, size + size / 2);
      for (llvm::CallInst* call : callsOf(*function, loops)) {
        const llvm::Function* callee = call->getCalledFunction();
        const std::size_t added = sizes.lookup(callee);
        if (added == 0 || (added > kLargestInlinedTwice && !callee->hasOneUse())) continue;
        if (size + added > limit && !callee->hasFnAttribute(llvm::Attribute::AlwaysInline)) {
          call->setIsNoInline();
        } else {
          size += added;
        }
      }
      sizes[function] = size;
    }
  }
}

}  // namespace pada::codegen
