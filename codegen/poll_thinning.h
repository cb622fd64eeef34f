// A poll at every pass costs a tight `while` loop a tenth of its time, so such a loop is unrolled around a single one.
#pragma once

#include <llvm/IR/PassManager.h>

namespace pada::codegen {

// For optimised IR. It leaves constant branches for SimplifyCFG.
struct PollThinning : llvm::PassInfoMixin<PollThinning> {
  static llvm::PreservedAnalyses run(llvm::Function& function, llvm::FunctionAnalysisManager& analyses);
};

}  // namespace pada::codegen
