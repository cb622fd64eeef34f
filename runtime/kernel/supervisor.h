// The process's first thread, which runs no strand and never waits for one. It fires timers, supervises the workers,
// detects deadlock, and concludes the process.
#pragma once

#include <string_view>

#include "runtime/kernel/run_queue.h"

namespace pada::kernel::supervisor {

struct Duties {
  bool (*isIdle)();                           // No strand is running or ready.
  Nanoseconds (*supervise)(Nanoseconds now);  // May be null. Returns when to call it again.
  void (*resume)(const StrandList& strands);
};

bool open();  // Before any other thread starts.
int run(const Duties& duties, const Client& client);

void wake();
void noteIdle();  // From whoever makes `isIdle` true.

// Writes to standard error. If that would block, another thread does it.
void tell(std::string_view text);

}  // namespace pada::kernel::supervisor
