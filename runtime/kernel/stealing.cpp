// A searcher steals only work that will last: moving tasks that hand over every hundred nanoseconds to another core
// makes them slower. While it sees nothing but such hand-overs it naps, and still counts as a searcher, so that the
// busy worker makes no system calls to rouse it.
#include "runtime/kernel/stealing.h"

#include <sched.h>

#include <algorithm>
#include <span>
#include <utility>

#include "runtime/kernel/pool.h"

namespace pada::kernel::pool {
namespace {

// A strand that has outlasted a searcher's patience is taken to be computing. A theft pays if thief and victim both
// stay busy for a while, and then patience is short, as a pipeline would otherwise wait for every item. Each that does
// not pay doubles it: tasks that have just changed cores run slowly enough to look worth moving again.
constexpr Nanoseconds kLeastPatience = 600;
constexpr Nanoseconds kUsualPatience = 3 * kMicrosecond;
constexpr Nanoseconds kMostPatience = 12 * kMicrosecond;
constexpr Nanoseconds kPayingTime = 4 * kMicrosecond;
constexpr Nanoseconds kLongBacklog = 50 * kMicrosecond;  // A strand queued this long is worth moving regardless.
constexpr Nanoseconds kFirstSearch = 100 * kMicrosecond;
constexpr Nanoseconds kShortestNap = 50 * kMicrosecond;
constexpr Nanoseconds kLongestNap = 500 * kMicrosecond;

// What a searcher remembers of another worker.
class Sighting {
 public:
  // Looks again, and tells whether the worker has strands that would be better off elsewhere.
  bool isWorthRobbing(const Worker& victim, Nanoseconds now, Nanoseconds lastingRun) {
    const std::uint64_t dispatches = victim.dispatches.load(std::memory_order_relaxed);
    if (dispatches != dispatches_ || runningSince_ == 0) {
      dispatches_ = dispatches;
      runningSince_ = now;
    }
    if (victim.queue.popped() >= backlogEnd_) {
      backlogEnd_ = victim.queue.pushed();
      backlogSince_ = now;
    }
    const bool hadWork = std::exchange(hadWork_, victim.hasWork());
    return hadWork_ && ((hadWork && now - runningSince_ >= lastingRun) || now - backlogSince_ >= kLongBacklog);
  }

  [[nodiscard]] bool hasSwitchedSince(Nanoseconds time) const { return hadWork_ || runningSince_ > time; }

 private:
  std::uint64_t dispatches_ = 0;
  Nanoseconds runningSince_ = 0;
  std::uint64_t backlogEnd_ = 0;
  Nanoseconds backlogSince_ = 0;
  bool hadWork_ = false;
};

Sighting* allSightings = nullptr;  // A row for each searcher.

// A strand holds its own lock to leave its worker, so with that lock ours, the owner needs no atomic exchange to park.
Strand* rob(Worker& victim, Worker& thief) {
  if (Strand* strand = victim.queue.stealInto(thief.queue)) {
    return strand;
  }
  Strand* stolen = nullptr;
  withCurrent(victim, [&](Strand& running) {
    if (running.lock.tryLock()) {
      stolen = victim.current.load() == &running ? victim.runNext.exchange(nullptr) : nullptr;
      running.lock.unlock();
    }
  });
  return stolen;
}

bool othersAreRunning() { return census.awake > census.searching; }

Strand* probeUntil(Worker& thief, std::span<Sighting> sightings, Nanoseconds end) {
  for (Nanoseconds now = monotonicTime(); now < end;) {
    if (timers::earliest.load(std::memory_order_relaxed) <= now) {
      fireTimers(thief);
    }
    if (Strand* strand = census.shared.pop()) {
      return strand;
    }
    if (!othersAreRunning()) {
      break;
    }
    const std::span<Worker> workers = startedWorkers();
    const auto home = static_cast<std::size_t>(&thief - workers.data());
    for (std::size_t step = 1; step < workers.size(); ++step) {
      const std::size_t index = (home + step) % workers.size();
      if (sightings[index].isWorthRobbing(workers[index], now, thief.patience)) {
        if (Strand* strand = rob(workers[index], thief)) {
          thief.busySince.store(now, std::memory_order_relaxed);
          workers[index].busySince.store(now, std::memory_order_relaxed);
          return strand;
        }
      }
    }
    for (const Nanoseconds next = now + (thief.patience / 2); now < next; now = monotonicTime()) {
      relaxProcessor();
    }
  }
  return nullptr;
}

}  // namespace

void prepareSearches() { allSightings = new Sighting[census.workers.size() * census.workers.size()]; }

void standAside() {
  if (census.shared.isEmpty() && othersAreRunning()) {
    sched_yield();
  }
}

Strand* search(Worker& thief) {
  const auto home = static_cast<std::size_t>(&thief - census.workers.data());
  const std::span<Sighting> sightings(allSightings + (home * census.workers.size()), census.workers.size());
  std::ranges::fill(sightings, Sighting());
  const Nanoseconds start = monotonicTime();
  const bool hasPaid = start - thief.busySince.exchange(start, std::memory_order_relaxed) >= kPayingTime;
  thief.patience = hasPaid ? kLeastPatience : std::clamp(2 * thief.patience, 2 * kLeastPatience, kMostPatience);
  Nanoseconds watchedSince = start + (kFirstSearch / 2);
  Nanoseconds duration = kFirstSearch;
  for (Nanoseconds napTime = kShortestNap;; napTime = std::min(2 * napTime, kLongestNap)) {
    if (Strand* strand = probeUntil(thief, sightings, monotonicTime() + duration)) {
      return strand;
    }
    thief.patience = std::max(thief.patience / 2, kUsualPatience);
    const bool lively = std::ranges::any_of(sightings.first(census.started), [&](const Sighting& sighting) {
      return sighting.hasSwitchedSince(watchedSince);
    });
    watchedSince = monotonicTime();
    if (!lively || !othersAreRunning() || !nap(thief, napTime)) {
      return nullptr;
    }
    standAside();
    duration = 2 * thief.patience;
  }
}

}  // namespace pada::kernel::pool
