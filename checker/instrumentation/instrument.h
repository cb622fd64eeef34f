// From IR as lowering left it, with annotations, to IR that runs on the checker's machine.
#pragma once

#include "checker/machine/memory.h"
#include "checker/program.h"

namespace llvm {
class Module;
}

namespace pada::checker {

// Fills in all of `program` but its `source`, which it reads, and its `main`. The code will hold addresses in `memory`.
void instrument(llvm::Module& module, const Memory& memory, Program& program);

}  // namespace pada::checker
