// A fiber's execution time: that for which it has had a carrier, less what it spent blocked in the system or in C.
#pragma once

#include <atomic>

#include "runtime/kernel/worker.h"

namespace pada::kernel::fibers {

extern std::atomic<bool> measuresTime;  // Until it is set, nothing else here is called.

void measureProcessorTime();
Nanoseconds processorTime(const Strand& strand);

void chargeProcessorTime(Worker& worker);  // To its current strand, up to now.

// Around a blocking call. They leave `errno` alone.
void beginTimingCall(Carrier& carrier);
void endTimingCall(Carrier& carrier);

}  // namespace pada::kernel::fibers
