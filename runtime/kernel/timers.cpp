// A timer becomes idle only after it has fired, so that `disarm` needs the lock only for one that is not.
#include "runtime/kernel/timers.h"

#include <sys/epoll.h>

#include <algorithm>
#include <array>
#include <mutex>
#include <span>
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

struct Readers {
  TimerList& of(Nanoseconds descriptor) { return lists[static_cast<std::size_t>(descriptor) % lists.size()]; }

  int events = -1;  // An epoll instance.
  std::size_t count = 0;
  std::array<TimerList, 256> lists;
};

alignas(kCacheLine) SpinLock<rank::kTimers> lock;  // Guards what follows, and is held while a timer fires.
Nanoseconds supervisorWakesAt = kNeedsNoWaking;
std::uint64_t firedSincePlan = 0;
Readers readers;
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

template <typename Action>
void takeReadersOf(int descriptor, Action act) {
  readers.of(descriptor)
      .remove_and_dispose_if([&](const Timer& timer) { return timer.key == descriptor; },
                             [&](Timer* timer) {
                               --readers.count;
                               act(*timer);
                             });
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

int timers::openReaders() {
  readers.events = epoll_create1(EPOLL_CLOEXEC);
  return readers.events;
}

StrandList timers::fireReaders() {
  std::array<epoll_event, kBatch> ready{};
  const int count = epoll_wait(readers.events, ready.data(), kBatch, 0);
  StrandList woken;
  const std::lock_guard guard(lock);
  for (const epoll_event& event : std::span(ready).first(std::max(count, 0))) {
    takeReadersOf(event.data.fd, [&](Timer& timer) { fire(timer, woken); });
  }
  return woken;
}

bool timers::noneIsArmed() {
  const std::lock_guard guard(lock);
  return wheel.isEmpty() && readers.count == 0;
}

Nanoseconds timers::planSleep(Nanoseconds limit) {
  const std::lock_guard guard(lock);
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

// A descriptor stays registered until it is closed, but reports only once for each time that it is armed.
void armOnInput(Timer& timer, int descriptor) {
  {
    const std::lock_guard guard(lock);
    timer.key = descriptor;
    timer.state.store(Timer::State::kAwaitingInput, std::memory_order_relaxed);
    readers.of(descriptor).push_back(timer);
    ++readers.count;
  }
  epoll_event event{.events = EPOLLIN | EPOLLONESHOT, .data = {.fd = descriptor}};
  const bool isAdded = epoll_ctl(readers.events, EPOLL_CTL_ADD, descriptor, &event) == 0;
  if (!isAdded && epoll_ctl(readers.events, EPOLL_CTL_MOD, descriptor, &event) != 0) {
    releaseReaders(descriptor);
  }
}

void releaseReaders(int descriptor) {
  std::unique_lock guard(lock);
  const std::size_t countBefore = readers.count;
  takeReadersOf(descriptor, [](Timer& timer) {
    timer.key = monotonicTime();
    timer.state.store(Timer::State::kAwaitingTime, std::memory_order_relaxed);
    wheel.add(timer);
  });
  if (readers.count != countBefore) {
    publishEarliest();
    guard.unlock();
    supervisor::wake();
  }
}

void timers::disarm(Timer& timer) {
  const std::lock_guard guard(lock);
  const Timer::State state = timer.state.load(std::memory_order_relaxed);
  if (state == Timer::State::kAwaitingTime) {
    wheel.remove(timer);
  } else if (state == Timer::State::kAwaitingInput) {
    readers.of(timer.key).erase(TimerList::s_iterator_to(timer));
    --readers.count;
  }
  timer.state.store(Timer::State::kIdle, std::memory_order_relaxed);
}

}  // namespace pada::kernel
