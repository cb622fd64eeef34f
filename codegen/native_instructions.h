// The instructions of an executable that is built for this machine.
#pragma once

#include <string>

namespace llvm {
class Module;
}

namespace pada::codegen {

// Those of runtime/instruction_sets.h that this processor has, as a string of LLVM's features.
std::string nativeFeatures();

// Has `main` begin by asking whether the processor that runs it has them too.
void requireNativeInstructions(llvm::Module& module);

}  // namespace pada::codegen
