// The process's first thread, which runs no strand. It fires timers, takes signals, ticks, and detects deadlock.
#pragma once

#include "runtime/kernel/run_queue.h"

namespace pada::kernel::supervisor {

struct Duties {
  bool (*isIdle)();  // No strand is running or ready.
  void (*tick)();    // May be null. Called every few milliseconds unless idle.
  void (*resume)(const StrandList& strands);
  void (*describeTasks)(bool deadlock);
};

// Call it before any thread starts, so that all inherit a mask that leaves the signals to this one.
bool open();
int run(const Duties& duties);
void finish(int status);

void wake();
void noteIdle();  // From whoever makes `isIdle` true.

}  // namespace pada::kernel::supervisor
