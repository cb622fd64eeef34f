// A poll is `load atomic self.stackLimit == kAttention`, with a branch to a call of pada_attend.
#include "codegen/poll_thinning.h"

#include <llvm/Analysis/AssumptionCache.h>
#include <llvm/Analysis/LoopInfo.h>
#include <llvm/Analysis/ScalarEvolution.h>
#include <llvm/Analysis/TargetTransformInfo.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/Transforms/Utils/LoopSimplify.h>
#include <llvm/Transforms/Utils/LoopUtils.h>
#include <llvm/Transforms/Utils/UnrollLoop.h>

namespace pada::codegen {
namespace {

constexpr unsigned kPassesPerPoll = 4;
constexpr std::size_t kMostInstructions = 40;

// The comparison that leads to the call, or null if this is some other call or not a poll.
llvm::ICmpInst* pollOf(const llvm::CallInst& call) {
  const llvm::Function* callee = call.getCalledFunction();
  const llvm::BasicBlock* before = call.getParent()->getSinglePredecessor();
  if (callee == nullptr || callee->getName() != "pada_attend" || before == nullptr) return nullptr;
  const auto* branch = llvm::dyn_cast<llvm::BranchInst>(before->getTerminator());
  if (branch == nullptr || !branch->isConditional() || branch->getSuccessor(0) != call.getParent()) return nullptr;
  auto* test = llvm::dyn_cast<llvm::ICmpInst>(branch->getCondition());
  const bool isPoll = test != nullptr && test->getPredicate() == llvm::ICmpInst::ICMP_EQ && test->hasOneUse() &&
                      llvm::isa<llvm::LoadInst>(test->getOperand(0)) && test->getOperand(0)->hasOneUse();
  return isPoll ? test : nullptr;
}

// Empty if the loop has other calls, beside which a poll costs nothing, or a poll that some pass may skip.
llvm::SmallVector<llvm::ICmpInst*> pollsOf(const llvm::Loop& loop, const llvm::DominatorTree& dominators) {
  llvm::SmallVector<llvm::ICmpInst*> polls;
  for (const llvm::BasicBlock* block : loop.blocks()) {
    for (const llvm::Instruction& instruction : *block) {
      const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
      if (call == nullptr || llvm::isa<llvm::IntrinsicInst>(call)) continue;
      llvm::ICmpInst* poll = pollOf(*call);
      if (poll == nullptr || !dominators.dominates(poll->getParent(), loop.getLoopLatch())) return {};
      polls.push_back(poll);
    }
  }
  return polls;
}

bool isTight(const llvm::Loop& loop) {
  std::size_t instructions = 0;
  for (const llvm::BasicBlock* block : loop.blocks()) instructions += block->size();
  return loop.isInnermost() && instructions <= kMostInstructions && loop.getLoopLatch() != nullptr;
}

void removePoll(llvm::ICmpInst& poll) {
  auto* limit = llvm::cast<llvm::Instruction>(poll.getOperand(0));
  poll.replaceAllUsesWith(llvm::ConstantInt::getFalse(poll.getContext()));
  poll.eraseFromParent();
  limit->eraseFromParent();
}

}  // namespace

llvm::PreservedAnalyses PollThinning::run(llvm::Function& function, llvm::FunctionAnalysisManager& analyses) {
  auto& loops = analyses.getResult<llvm::LoopAnalysis>(function);
  auto& dominators = analyses.getResult<llvm::DominatorTreeAnalysis>(function);
  llvm::SmallVector<llvm::Loop*, 4> chosen = loops.getLoopsInPreorder();
  llvm::erase_if(chosen, [&](llvm::Loop* loop) { return !isTight(*loop) || pollsOf(*loop, dominators).size() != 1; });
  if (chosen.empty()) return llvm::PreservedAnalyses::all();

  auto& evolution = analyses.getResult<llvm::ScalarEvolutionAnalysis>(function);
  auto& assumptions = analyses.getResult<llvm::AssumptionAnalysis>(function);
  const auto& costs = analyses.getResult<llvm::TargetIRAnalysis>(function);
  for (llvm::Loop* outermost : loops) {
    llvm::simplifyLoop(outermost, &dominators, &loops, &evolution, &assumptions, nullptr, false);
    llvm::formLCSSARecursively(*outermost, dominators, &loops, &evolution);
  }
  for (llvm::Loop* loop : chosen) {
    if (llvm::UnrollLoop(loop, {.Count = kPassesPerPoll, .Force = true}, &loops, &evolution, &dominators, &assumptions,
                         &costs, nullptr, true) != llvm::LoopUnrollResult::PartiallyUnrolled) {
      continue;
    }
    // The last stays, so a loop that ends within a few passes polls no more than straight-line code.
    llvm::SmallVector<llvm::ICmpInst*> polls = pollsOf(*loop, dominators);
    llvm::sort(polls, [&](llvm::ICmpInst* left, llvm::ICmpInst* right) { return dominators.dominates(left, right); });
    for (std::size_t index = 0; index + 1 < polls.size(); ++index) removePoll(*polls[index]);
  }
  return llvm::PreservedAnalyses::none();
}

}  // namespace pada::codegen
