// How a worker that has run out of strands finds others.
#pragma once

#include "runtime/kernel/worker.h"

namespace pada::kernel::pool {

void prepareSearches();  // Once the workers exist.

Strand* search(Worker& thief);  // Null when it is time to sleep.

// For a carrier that has just woken. On a busy machine it may have displaced the very one that it is to watch, which
// would then look as if it computed.
void standAside();

}  // namespace pada::kernel::pool
