// The size of the environment task's stack.
#pragma once

#include <cstddef>

#include "runtime/abi.h"

namespace pada::tasking {

// The main procedure's Storage_Size if it has one, and otherwise what `ulimit -s` allows.
std::size_t environmentStackSize(const abi::Program& program);

}  // namespace pada::tasking
