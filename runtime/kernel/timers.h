// The armed timers. The supervisor fires them all in the end, but a worker that is switching gets there sooner.
#pragma once

#include <atomic>

#include "runtime/kernel/kernel.h"
#include "runtime/kernel/run_queue.h"

namespace pada::kernel::timers {

extern std::atomic<Nanoseconds> earliest;  // A hint: none is due before it.

inline bool areDue() {
  const Nanoseconds deadline = earliest.load(std::memory_order_relaxed);
  return deadline != kEndOfTime && deadline <= monotonicTime();
}

// A descriptor that is readable when `fireReaders` has something to do. Negative if the system has none to give.
int openReaders();

// Call these holding no lock, and resume the strands that they return. Each fires only a batch.
StrandList fireDue();
StrandList fireReaders();

void armAt(Timer& timer, Nanoseconds deadline);
void disarm(Timer& timer);
bool noneIsArmed();

// For the supervisor, which is about to sleep until `limit` at most. Returns when it must wake. Whoever arms an
// earlier timer wakes it.
Nanoseconds planSleep(Nanoseconds limit);

}  // namespace pada::kernel::timers
