// LLVM reports a frame that passes a function's "warn-stack-size", so a threshold of zero has it report them all.
#include "codegen/stack/frame_sizes.h"

#include <llvm/IR/DiagnosticHandler.h>
#include <llvm/IR/DiagnosticInfo.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Instructions.h>
#include <llvm/Pass.h>

namespace pada::codegen {
namespace {

constexpr std::uint64_t kReturnAddressAndAlignment = 8 + 64;

// LLVM leaves out arguments that it pushes. This counts those that go in registers too.
std::uint64_t longestArgumentList(const llvm::Function& function) {
  const llvm::DataLayout& layout = function.getParent()->getDataLayout();
  std::uint64_t longest = 0;
  for (const llvm::Instruction& instruction : llvm::instructions(function)) {
    const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
    if (call == nullptr || call->getIntrinsicID() != llvm::Intrinsic::not_intrinsic) continue;
    std::uint64_t bytes = 0;
    for (const llvm::Value* argument : call->args())
      bytes += llvm::alignTo(layout.getTypeAllocSize(argument->getType()).getFixedValue(), sizeof(void*));
    longest = std::max(longest, bytes);
  }
  return longest;
}

struct SizeListener : llvm::DiagnosticHandler {
  bool handleDiagnostics(const llvm::DiagnosticInfo& diagnostic) override {
    const auto* report = llvm::dyn_cast<llvm::DiagnosticInfoStackSize>(&diagnostic);
    if (report != nullptr) sizes[&report->getFunction()] = report->getStackSize();
    return report != nullptr;
  }

  FrameSizes sizes;
};

class AfterCode : public llvm::ModulePass {
 public:
  AfterCode(FrameSizes& sizes, std::function<void(const FrameSizes&)> use)
      : ModulePass(identity), sizes_(sizes), use_(std::move(use)) {}

  void getAnalysisUsage(llvm::AnalysisUsage& usage) const override { usage.setPreservesAll(); }

  bool runOnModule(llvm::Module& module) override {
    for (const llvm::Function& function : module) {
      if (!function.isDeclaration()) sizes_[&function] += kReturnAddressAndAlignment + longestArgumentList(function);
    }
    use_(sizes_);
    return true;
  }

 private:
  static inline char identity = 0;

  FrameSizes& sizes_;
  std::function<void(const FrameSizes&)> use_;
};

}  // namespace

void measureFrames(llvm::Module& module, llvm::legacy::PassManager& passes,
                   std::function<void(const FrameSizes&)> use) {
  for (llvm::Function& function : module) {
    if (!function.isDeclaration()) function.addFnAttr("warn-stack-size", "0");
  }
  auto listener = std::make_unique<SizeListener>();
  passes.add(new AfterCode(listener->sizes, std::move(use)));
  module.getContext().setDiagnosticHandler(std::move(listener));
}

std::vector<const llvm::Function*> calleesOf(const llvm::Function& function) {
  std::vector<const llvm::Function*> callees;
  for (const llvm::Instruction& instruction : llvm::instructions(function)) {
    if (const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction))
      callees.push_back(llvm::dyn_cast<llvm::Function>(call->getCalledOperand()));
  }
  return callees;
}

}  // namespace pada::codegen
