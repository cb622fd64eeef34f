// Only a thread's own clock knows how long it was blocked, and reading that is a system call. So it is sampled now and
// then, and read again only after a call that took long.
#include "runtime/kernel/fiber_time.h"

#include <algorithm>
#include <utility>

#include "runtime/kernel/pool.h"

namespace pada::kernel::fibers {

std::atomic<bool> measuresTime = false;

namespace {

constexpr Nanoseconds kSampleLifetime = 100 * kMicrosecond;
constexpr Nanoseconds kLongCall = 2 * kMicrosecond;

void takeSample(Carrier& carrier, Nanoseconds now) {
  carrier.timeAtSample = now;
  carrier.processorTimeAtSample = readClock(CLOCK_THREAD_CPUTIME_ID);
}

Nanoseconds unchargedTime(const Worker& worker, const Strand& strand) {
  const Nanoseconds since = worker.dispatchedAt.load(std::memory_order_relaxed);
  return since != 0 && worker.current.load() == &strand ? monotonicTime() - since : 0;
}

}  // namespace

void measureProcessorTime() {
  if (!measuresTime.exchange(true)) {
    chargeProcessorTime(*thisCarrier->worker);
  }
}

// A loose carrier may end at any time, so only its own fiber looks at it.
Nanoseconds processorTime(const Strand& strand) {
  Nanoseconds time = strand.processorTime.load(std::memory_order_relaxed);
  for (const Worker& worker : pool::startedWorkers()) {
    time += unchargedTime(worker, strand);
  }
  return thisWorker == nullptr && thisCarrier != nullptr ? time + unchargedTime(thisCarrier->own, strand) : time;
}

void chargeProcessorTime(Worker& worker) {
  const Nanoseconds now = monotonicTime();
  const Nanoseconds since = worker.dispatchedAt.exchange(now, std::memory_order_relaxed);
  if (Strand* strand = worker.current.load(std::memory_order_relaxed); strand != nullptr && since != 0) {
    strand->processorTime.fetch_add(now - since, std::memory_order_relaxed);
  }
}

void beginTimingCall(Carrier& carrier) {
  chargeProcessorTime(*carrier.worker);
  carrier.callTimedFrom = carrier.worker->dispatchedAt.exchange(0, std::memory_order_relaxed);
  if (carrier.callTimedFrom - carrier.timeAtSample > kSampleLifetime) {
    takeSample(carrier, carrier.callTimedFrom);
  }
}

void endTimingCall(Carrier& carrier) {
  const Nanoseconds start = std::exchange(carrier.callTimedFrom, 0);
  const Nanoseconds now = monotonicTime();
  Nanoseconds used = now - start;
  if (used > kLongCall) {
    const Nanoseconds processorTimeAtStart = carrier.processorTimeAtSample + (start - carrier.timeAtSample);
    takeSample(carrier, now);
    used = std::clamp<Nanoseconds>(carrier.processorTimeAtSample - processorTimeAtStart, 0, used);
  }
  carrier.caller->processorTime.fetch_add(used, std::memory_order_relaxed);
  carrier.worker->dispatchedAt.store(now, std::memory_order_relaxed);
}

}  // namespace pada::kernel::fibers
