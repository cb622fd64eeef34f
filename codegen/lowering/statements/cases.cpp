#include "codegen/lowering/statements/cases.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/expressions/expressions.h"

namespace pada::lowering {
namespace {

// Longer ranges of choices are compared rather than listed in a switch.
constexpr tree::Discrete kLongestListedRange = 16;

llvm::ConstantInt* discreteConstant(Value* like, tree::Discrete value) {
  auto* type = llvm::cast<llvm::IntegerType>(like->getType());
  return llvm::ConstantInt::get(type->getContext(), tree::Exact(value).toBits(type->getBitWidth()));
}

}  // namespace

Value* isAmong(Emitter& e, Value* value, const tree::Intervals& intervals) {
  Value* found = e.builder.getFalse();
  for (const auto [low, high] : intervals) {
    Value* offset = e.builder.CreateSub(value, discreteConstant(value, low));
    found = e.builder.CreateOr(e.builder.CreateICmpULE(offset, discreteConstant(value, high - low)), found);
  }
  return found;
}

void branchOn(Emitter& e, const tree::Expr& selector, llvm::ArrayRef<tree::Intervals> choices,
              llvm::function_ref<void(std::size_t)> alternative) {
  Value* value = nullptr;
  withTemporaries(e, [&] { value = scalar(e, selector); });
  BasicBlock* unlisted = e.block();
  llvm::SwitchInst* table = e.builder.CreateSwitch(value, unlisted);
  e.builder.SetInsertPoint(unlisted);
  std::vector<BasicBlock*> blocks;
  for (const tree::Intervals& intervals : choices) {
    blocks.push_back(e.block("when"));
    for (const tree::Interval interval : intervals) {
      if (interval.high - interval.low < kLongestListedRange) {
        for (tree::Discrete each = interval.low; each <= interval.high; ++each) {
          table->addCase(discreteConstant(value, each), blocks.back());
        }
      } else {
        BasicBlock* next = e.block();
        e.builder.CreateCondBr(isAmong(e, value, {interval}), blocks.back(), next);
        e.builder.SetInsertPoint(next);
      }
    }
  }
  failCheck(e, abi::Check::kInvalidData, selector.span);
  e.builder.CreateUnreachable();
  BasicBlock* after = e.block();
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    e.builder.SetInsertPoint(blocks[i]);
    alternative(i);
    e.builder.CreateBr(after);
  }
  e.builder.SetInsertPoint(after);
}

}  // namespace pada::lowering
