// Moves the program's global variables into the machine's memory.
#pragma once

#include "checker/machine/memory.h"
#include "checker/program.h"

namespace llvm {
class Module;
}

namespace pada::checker {

// Fills in the program's `globals` and `globalsSize`. Throws BuildError if they do not fit.
void placeGlobals(llvm::Module& module, const Memory& memory, Program& program);

}  // namespace pada::checker
