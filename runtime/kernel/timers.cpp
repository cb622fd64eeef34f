// A timer becomes idle only after it has fired, so that `disarm` needs the lock only for one that is not.
#include "runtime/kernel/timers.h"

#include <algorithm>
#include <mutex>
#include <utility>

#include "runtime/kernel/supervisor.h"
#include "runtime/kernel/system.h"
#include "runtime/kernel/timer_wheel.h"

namespace pada::kernel {

alignas(kCacheLine) std::atomic<Nanoseconds> timers::earliest = kEndOfTime;

namespace {

constexpr int kBatch = 64;
constexpr Nanoseconds kNeedsNoWaking = 0;
// Waking costs more than firing, so while timers come this thick the supervisor lets them gather.
constexpr Nanoseconds kGatheringTime = 200 * kMicrosecond;
constexpr std::uint64_t kThickTimers = 8;

alignas(kCacheLine) SpinLock lock;  // Guards what follows, and is held while a timer fires.
Nanoseconds supervisorWakesAt = kNeedsNoWaking;
std::uint64_t firedSincePlan = 0;
TimerList readers;
TimerWheel wheel;

void publishEarliest() {
  if (const Nanoseconds deadline = wheel.earliest(); deadline != timers::earliest.load(std::memory_order_relaxed)) {
    timers::earliest.store(deadline, std::memory_order_relaxed);
  }
}

void fire(Timer& timer, StrandList& woken) {
  if (Strand* strand = timer.fire(timer)) {
    woken.add(*strand);
  }
  timer.state.store(Timer::State::kIdle, std::memory_order_release);
  ++firedSincePlan;
}

}  // namespace

StrandList timers::fireDue() {
  StrandList woken;
  const Nanoseconds now = monotonicTime();
  const std::lock_guard guard(lock);
  for (int count = 0; Timer* timer = count < kBatch ? wheel.takeDue(now) : nullptr; ++count) {
    fire(*timer, woken);
  }
  publishEarliest();
  return woken;
}

StrandList timers::fireReaders(int descriptor) {
  StrandList woken;
  const std::lock_guard guard(lock);
  readers.remove_and_dispose_if([&](const Timer& timer) { return timer.key == descriptor; },
                                [&](Timer* timer) { fire(*timer, woken); });
  return woken;
}

bool timers::noneIsArmed() {
  const std::lock_guard guard(lock);
  return wheel.isEmpty() && readers.empty();
}

Nanoseconds timers::planSleep(Nanoseconds limit, std::vector<int>& descriptors) {
  const std::lock_guard guard(lock);
  descriptors.clear();
  for (const Timer& reader : readers) {
    if (std::ranges::find(descriptors, reader.key) == descriptors.end()) {
      descriptors.push_back(static_cast<int>(reader.key));
    }
  }
  if (std::exchange(firedSincePlan, 0) >= kThickTimers) {
    supervisorWakesAt = kNeedsNoWaking;
    return monotonicTime() + kGatheringTime;
  }
  supervisorWakesAt = std::min(limit, wheel.earliest());
  return supervisorWakesAt;
}

void timers::armAt(Timer& timer, Nanoseconds deadline) {
  std::unique_lock guard(lock);
  timer.key = deadline;
  timer.state.store(Timer::State::kAwaitingTime, std::memory_order_relaxed);
  wheel.add(timer);
  if (deadline < timers::earliest.load(std::memory_order_relaxed)) {
    publishEarliest();
  }
  if (deadline < supervisorWakesAt) {
    supervisorWakesAt = kNeedsNoWaking;
    guard.unlock();
    supervisor::wake();
  }
}

void armOnInput(Timer& timer, int descriptor) {
  {
    const std::lock_guard guard(lock);
    timer.key = descriptor;
    timer.state.store(Timer::State::kAwaitingInput, std::memory_order_relaxed);
    readers.push_back(timer);
  }
  supervisor::wake();
}

void timers::disarm(Timer& timer) {
  const std::lock_guard guard(lock);
  const Timer::State state = timer.state.load(std::memory_order_relaxed);
  if (state == Timer::State::kAwaitingTime) {
    wheel.remove(timer);
  } else if (state == Timer::State::kAwaitingInput) {
    readers.erase(readers.iterator_to(timer));
  }
  timer.state.store(Timer::State::kIdle, std::memory_order_relaxed);
}

}  // namespace pada::kernel
