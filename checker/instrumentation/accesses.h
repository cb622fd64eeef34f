// The first stage of instrumentation: it acts on lowering's marks, and removes all but those of statements.
#pragma once

#include <vector>

#include "checker/program.h"

namespace llvm {
class Module;
}

namespace pada::checker {

// Puts a call before every access that another task could see. Returns the drafts that `addFrame` needs.
std::vector<Site> announceAccesses(llvm::Module& module, const Program& program);

}  // namespace pada::checker
