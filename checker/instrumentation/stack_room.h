// A checked task has two stacks, of fixed greatest sizes. When one is too small for what the task has a right to, the
// check is incomplete: a Storage_Error would be the checker's and not the program's.
#pragma once

#include <cstdint>

#include "runtime/abi.h"

namespace llvm {
class Module;
}

namespace pada::checker {

// Whether the task's variables, with `bytes` more, pass the size of its stack.
bool overflowsStack(abi::Task& self, std::uint64_t bytes);

// Has the guards of large frames (codegen/stack/guards.h) ask the checker for room.
void hookGuards(llvm::Module& module);

}  // namespace pada::checker
