// Lowering: from the typed tree to unoptimised LLVM IR.
#pragma once

#include "codegen/annotations.h"
#include "frontend/diagnostics/diagnostics.h"
#include "frontend/library.h"

namespace llvm {
class Module;
}
namespace pada::analysis {
class Facts;
}

namespace pada::codegen {

struct LoweringOptions {
  bool isObserved = false;  // Every entry call goes through the runtime, so that an observer sees it.
  bool hasDebugInfo = false;
  bool willBeOptimized = true;         // Otherwise every prologue tests the stack.
  Annotations* annotations = nullptr;  // If they are asked for, the module is fit for the checker alone.
  const Library* library = nullptr;    // It tells the program's own code from the standard library's.
};

// Adds `int main(int, char**)` and all of the program that it reaches to a module whose target and data layout are set.
// Reports what it cannot lower as not supported.
void lower(analysis::Facts& facts, llvm::Module& module, Diagnostics& diagnostics, LoweringOptions options = {});

}  // namespace pada::codegen
