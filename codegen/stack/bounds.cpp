#include "codegen/stack/bounds.h"

#include <llvm/IR/Constants.h>
#include <llvm/IR/Instructions.h>

#include "codegen/stack/marks.h"
#include "runtime/abi.h"
#include "support/check.h"

namespace pada::codegen {
namespace {

// Half, since an entry body may run at the end of another task's chain of calls.
constexpr std::uint64_t kLargestUnguarded = abi::kUncheckedStack / 2;
constexpr unsigned kAttemptsBeforeGuardingAll = 2;
constexpr std::uint64_t kEndless = std::uint64_t{1} << 47;

// Only the time to compile depends on this being right.
std::uint64_t guessedFrameSize(const llvm::Function& function, bool willBeOptimized) {
  const std::uint64_t spillBytesPerInstruction = willBeOptimized ? 1 : 2;
  std::uint64_t bytes = spillBytesPerInstruction * function.getInstructionCount();
  for (const llvm::Instruction& instruction : function.getEntryBlock()) {
    const auto* slot = llvm::dyn_cast<llvm::AllocaInst>(&instruction);
    if (slot != nullptr && slot->isStaticAlloca())
      bytes += slot->getAllocationSize(function.getParent()->getDataLayout())->getFixedValue();
  }
  return bytes;
}

// How much stack a call of each function can take before the limit is next tested.
//
// A guard, like the runtime, has a small frame, for which the reserve has room. An indirect call counts for nothing,
// and nor does one of a finalizer by the runtime: lowering keeps a test before each, wherever that is then inlined.
class UntestedDepths {
 public:
  explicit UntestedDepths(const FrameSizes& sizes) : sizes_(sizes) {}

  std::uint64_t of(const llvm::Function& function) {
    if (!isLowered(function)) return 0;
    if (const auto [known, isNew] = depths_.try_emplace(&function, kEndless); !isNew) return known->second;
    std::uint64_t below = 0;
    if (!function.hasFnAttribute(kTestsStackAttribute)) {
      for (const llvm::Function* callee : calleesOf(function)) {
        if (callee != nullptr) below = std::max(below, of(*callee));
      }
    }
    return depths_[&function] = sizes_.lookup(&function) + below;
  }

 private:
  const FrameSizes& sizes_;
  llvm::DenseMap<const llvm::Function*, std::uint64_t> depths_;  // Endless while it is being found, as for a cycle.
};

// The optimiser may copy a function for some of its callers.
llvm::StringRef nameAsLowered(const llvm::Function& function) { return function.getName().split(".specialized").first; }

}  // namespace

bool StackBounds::wantsGuard(const llvm::Function& function) const {
  return isLowered(function) &&
         (failedAttempts_ == kAttemptsBeforeGuardingAll || function.hasFnAttribute(kNeedsGuardAttribute) ||
          tooDeep_.contains(nameAsLowered(function)) || guessedFrameSize(function, isOptimized_) > kLargestUnguarded);
}

void StackBounds::reserveGuards(llvm::Module& module) {
  isOptimized_ = true;
  guards_.clear();
  for (llvm::Function& function : module) {
    if (wantsGuard(function)) reserveGuard(function);
  }
}

void StackBounds::addGuards(llvm::Module& module) {
  for (llvm::Function& function : module) {
    const bool isDue = isOptimized_ ? hasReservedGuard(function) : wantsGuard(function);
    if (isDue && !guards_.contains(&function)) guards_.insert({&function, addGuard(function)});
  }
}

bool StackBounds::settle(const llvm::Module& module, const FrameSizes& sizes) {
  UntestedDepths depths(sizes);
  for (const auto& [function, guard] : guards_)
    guard.need->setInitializer(llvm::ConstantInt::get(guard.need->getValueType(), depths.of(*function)));

  std::uint64_t deepest = 0;
  std::uint64_t deepestServed = 0;
  for (const llvm::Function& function : module) {
    if (guards_.contains(&function)) continue;
    const std::uint64_t depth = depths.of(function);
    deepest = std::max(deepest, depth);
    if (function.hasFnAttribute(kServedAttribute)) deepestServed = std::max(deepestServed, depth);
    if (depth > kLargestUnguarded) tooDeep_.insert(nameAsLowered(function));
  }
  if (deepest + deepestServed <= abi::kUncheckedStack) return true;
  PADA_CHECK(failedAttempts_ < kAttemptsBeforeGuardingAll, "every large frame can have a guard");
  ++failedAttempts_;
  return false;
}

}  // namespace pada::codegen
