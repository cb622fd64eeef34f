// The armed timers. The supervisor fires them all in the end, but a worker that is switching gets there sooner.
#pragma once

#include <atomic>
#include <vector>

#include "runtime/kernel/kernel.h"
#include "runtime/kernel/run_queue.h"

namespace pada::kernel::timers {

extern std::atomic<Nanoseconds> earliest;  // A hint: none is due before it.

inline bool areDue() {
  const Nanoseconds deadline = earliest.load(std::memory_order_relaxed);
  return deadline != kEndOfTime && deadline <= monotonicTime();
}

// Call these holding no lock, and resume the strands that they return. The first fires only a batch.
StrandList fireDue();
StrandList fireReaders(int descriptor);

void armAt(Timer& timer, Nanoseconds deadline);
void disarm(Timer& timer);
bool noneIsArmed();

// For the supervisor, which is about to sleep until `limit` at most. Returns when it must wake, and gives it the
// descriptors to watch. Whoever arms a timer that changes either wakes it.
Nanoseconds planSleep(Nanoseconds limit, std::vector<int>& descriptors);

}  // namespace pada::kernel::timers
