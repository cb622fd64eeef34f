// Keeps compile time linear. LLVM's passes take more than linear time in the size of one function, so none that they
// optimise may be large, or become large by inlining.
#pragma once

namespace llvm {
class Module;
}

namespace pada::codegen {

void boundFunctionSizes(llvm::Module& module);
// True if a function is so large that only the fast register allocator can handle it in linear time.
bool needsFastCodeGenerator(const llvm::Module& module);

}  // namespace pada::codegen
