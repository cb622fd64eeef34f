// Gives the memory of a burst back to the system. malloc keeps all that lies below a block in use, and the pools keep
// their stacks. Touching fresh pages is slow, so both are left alone until nothing much has been freed for a while.
#pragma once

#include "runtime/kernel/kernel.h"

namespace pada::kernel {

void freeBlock(void* block);  // One of malloc's.
void requestTrimming();

// For the supervisor. Returns when to call it again.
Nanoseconds trimIfDue(Nanoseconds now);

}  // namespace pada::kernel
