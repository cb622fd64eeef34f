// The runtime's own use of a task's secondary stack.
#pragma once

#include "runtime/tasking/task.h"

namespace pada::tasking {

void freeSecondaryStack(Task& self);
void freeSpareSecondaryChunk(Task& self);
void scrubSecondaryStack(Task& self);  // See scrubbing.h.

}  // namespace pada::tasking
