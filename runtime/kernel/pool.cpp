// A worker is running, searching or asleep. A searcher steals only work that will last: moving tasks that hand over
// every hundred nanoseconds to another core makes them slower. While it sees nothing but such hand-overs it naps, and
// still counts as a searcher, so that the busy worker makes no system calls to rouse it.
#include "runtime/kernel/pool.h"

#include <sched.h>

#include <algorithm>
#include <mutex>
#include <span>
#include <utility>

#include "runtime/kernel/supervisor.h"
#include "runtime/kernel/system.h"

namespace pada::kernel::pool {

alignas(kCacheLine) Census census;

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
constexpr std::size_t kSchedulerStackSize = std::size_t{256} << 10;

class Sighting;

struct Pool {
  std::size_t capacity = 0;
  Worker* workers = nullptr;
  Sighting* sightings = nullptr;  // A row for each searcher.
  void* (*work)(void*) = nullptr;
  std::uint32_t processors = 1;
  std::uint32_t mostSearchers = 1;
  std::size_t nextToPreempt = 0;  // The supervisor's.
  alignas(kCacheLine) RunQueue shared;

  alignas(kCacheLine) std::mutex lock;  // Guards changes to all that follows.
  std::uint32_t size = 0;
  std::uint32_t mostAwake = 0;  // One for each processor, and one more for each that is stuck.
  std::atomic<std::uint32_t> started = 0;
  std::atomic<std::uint32_t> awake = 0;  // Searchers included.
  std::atomic<std::uint32_t> searching = 0;
  Worker* sleepers = nullptr;
  Worker* napper = nullptr;
};
constinit Pool state;

std::span<Worker> startedWorkers() { return {state.workers, state.started.load()}; }

bool hasWork(const Worker& worker) {
  return worker.runNext.load(std::memory_order_relaxed) != nullptr || !worker.queue.isEmpty();
}

bool hasRoomForSearcher() { return state.searching == 0 && state.awake < std::min(state.size, state.mostAwake); }

void publishCensus() { census.wantsRousing.store(hasRoomForSearcher(), std::memory_order_relaxed); }

void givePermit(Worker& worker) {
  worker.permit.store(1, std::memory_order_release);
  wakeSleeper(worker.permit);
}

// Makes a searcher of a sleeping or new worker, and releases the lock. False if there is none.
bool addSearcher(std::unique_lock<std::mutex> guard) {
  Worker* sleeper = state.sleepers;
  if (sleeper != nullptr) {
    state.sleepers = sleeper->nextSleeper;
  } else if (state.started < state.size &&
             startThread(state.work, &state.workers[state.started], kSchedulerStackSize)) {
    ++state.started;
  } else {
    state.size = state.started;  // If threads have run out, make do with those we have.
    publishCensus();
    return false;
  }
  ++state.awake;
  ++state.searching;
  publishCensus();
  guard.unlock();
  if (sleeper != nullptr) {
    givePermit(*sleeper);
  }
  return true;
}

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
    const bool hadWork = std::exchange(hadWork_, hasWork(victim));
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

// Calls `act` on the strand that the worker is running, if any. `retire` waits meanwhile, so it cannot be freed.
template <typename Action>
bool withCurrent(Worker& worker, Action act) {
  ++census.onlookers;
  Strand* strand = worker.current.load();
  if (strand != nullptr) {
    act(*strand);
  }
  --census.onlookers;
  return strand != nullptr;
}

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

bool othersAreRunning() { return state.awake > state.searching; }

Strand* probeUntil(Worker& thief, std::span<Sighting> sightings, Nanoseconds end) {
  for (Nanoseconds now = monotonicTime(); now < end;) {
    if (timers::earliest.load(std::memory_order_relaxed) <= now) {
      fireTimers(thief);
    }
    if (Strand* strand = state.shared.pop()) {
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

// On a busy machine a worker that wakes may displace the very one that it is to watch, which then looks as if it
// computed.
void standAside() {
  if (state.shared.isEmpty() && othersAreRunning()) {
    sched_yield();
  }
}

// False if another searcher keeps watch, so that this one can sleep instead.
bool nap(Worker& worker, Nanoseconds duration) {
  std::unique_lock guard(state.lock);
  if (state.searching > 1) {
    return false;
  }
  if (state.shared.isEmpty()) {
    state.napper = &worker;
    guard.unlock();
    sleepWhileZero(worker.permit, duration);
    guard.lock();
    state.napper = nullptr;
    worker.permit.store(0, std::memory_order_relaxed);
  }
  return true;
}

Strand* search(Worker& thief) {
  const auto home = static_cast<std::size_t>(&thief - state.workers);
  const std::span<Sighting> sightings(state.sightings + (home * state.capacity), state.capacity);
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
    const bool lively = std::ranges::any_of(sightings.first(state.started), [&](const Sighting& sighting) {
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

bool beginSearching() {
  const std::lock_guard guard(state.lock);
  if (state.searching >= state.mostSearchers) {
    return false;
  }
  ++state.searching;
  publishCensus();
  return true;
}

void endSearching() {
  {
    const std::lock_guard guard(state.lock);
    --state.searching;
    publishCensus();
  }
  if (!state.shared.isEmpty() || std::ranges::any_of(startedWorkers(), hasWork)) {
    announceWork();
  }
}

// Returns as a searcher. `submit` takes the lock after it pushes, so either it finds us asleep or we see its strand.
void sleep(Worker& worker, bool isSearching) {
  std::unique_lock guard(state.lock);
  if (!state.shared.isEmpty()) {
    state.searching += isSearching ? 0 : 1;
    publishCensus();
    return;
  }
  state.searching -= isSearching ? 1 : 0;
  const bool wasLast = --state.awake == 0;
  worker.nextSleeper = std::exchange(state.sleepers, &worker);
  publishCensus();
  guard.unlock();
  if (wasLast) {
    supervisor::noteIdle();
  }
  while (worker.permit.exchange(0, std::memory_order_acquire) == 0) {
    sleepWhileZero(worker.permit);
  }
}

// False if the worker is running no strand.
bool preempt(Worker& worker) {
  return withCurrent(worker, [&](Strand& strand) {
    worker.preempted.store(true);
    strand.stackLimit.store(abi::kAttention);
  });
}

void preemptInTurn() {
  const std::span<Worker> workers = startedWorkers();
  for (std::size_t tries = 0; tries < workers.size(); ++tries) {
    if (preempt(workers[state.nextToPreempt++ % workers.size()])) {
      return;
    }
  }
}

void makeRoomFor(std::uint32_t stuckWorkers) {
  const std::lock_guard guard(state.lock);
  state.mostAwake = state.processors + stuckWorkers;
  publishCensus();
}

}  // namespace

bool open(std::uint32_t size, void* (*work)(void* worker)) {
  state.capacity = size;
  state.workers = new Worker[size];
  state.sightings = new Sighting[state.capacity * state.capacity];
  state.work = work;
  state.size = size;
  state.mostAwake = state.processors = usableProcessors();
  state.mostSearchers = std::max(1U, std::min(size, state.processors) / 2);
  return addSearcher(std::unique_lock(state.lock));
}

void rouseSearcher() {
  std::unique_lock guard(state.lock);
  if (hasRoomForSearcher()) {
    addSearcher(std::move(guard));
  }
}

void submit(const StrandList& strands) {
  if (strands.count == 0) {
    return;
  }
  const bool wasEmpty = state.shared.isEmpty();
  state.shared.append(strands);
  std::unique_lock guard(state.lock);
  if (state.napper != nullptr) {
    givePermit(*std::exchange(state.napper, nullptr));
  } else if (state.searching == 0 && !(hasRoomForSearcher() && addSearcher(std::move(guard))) && wasEmpty) {
    preemptInTurn();  // A delay should end on time on a busy machine.
  }
}

// Through the shared queue, the strands pass the worker's own backlog.
void fireTimers(Worker& worker) {
  worker.dispatchesAtClock = worker.dispatches.load(std::memory_order_relaxed);
  if (const StrandList woken = timers::areDue() ? timers::fireDue() : StrandList(); woken.count != 0) {
    state.shared.append(woken);
    worker.sharedQueueHadTurn = false;
    if (woken.count > 1) {
      announceWork();
    }
  }
}

Strand* takeQueued(Worker& worker) {
  worker.handOvers = 0;
  worker.sharedQueueHadTurn = !state.shared.isEmpty() && (!worker.sharedQueueHadTurn || worker.queue.isEmpty());
  Strand* strand = worker.sharedQueueHadTurn ? state.shared.pop() : nullptr;
  return strand != nullptr ? strand : worker.queue.pop();
}

Strand& awaitWork(Worker& worker, bool justStarted) {
  for (bool isSearching = justStarted || beginSearching();; isSearching = true) {
    if (isSearching) {
      if (Strand* strand = search(worker)) {
        endSearching();
        return *strand;
      }
    }
    sleep(worker, isSearching);
    standAside();
  }
}

bool isIdle() { return state.awake == 0; }

// A worker that ignores a preemption for a whole tick is stuck outside compiled code, most likely in a system call.
void supervise() {
  const bool hasSpareWorkers = state.capacity > state.processors;
  bool workWaits = !state.shared.isEmpty();
  std::uint32_t stuckWorkers = 0;
  for (Worker& worker : startedWorkers()) {
    const std::uint64_t dispatches = worker.dispatches.load(std::memory_order_relaxed);
    const std::uint64_t popped = worker.queue.popped();
    const bool sameStrand = std::exchange(worker.dispatchesAtTick, dispatches) == dispatches;
    const bool queueStalled = std::exchange(worker.poppedAtTick, popped) == popped && !worker.queue.isEmpty();
    const bool keepsOthersWaiting = queueStalled || (sameStrand && hasWork(worker)) || !state.shared.isEmpty();
    stuckWorkers += sameStrand && worker.wasPreemptedAtTick && worker.preempted.load() ? 1 : 0;
    worker.wasPreemptedAtTick = (keepsOthersWaiting || (sameStrand && hasSpareWorkers)) && preempt(worker);
    workWaits = workWaits || keepsOthersWaiting;
  }
  if (hasSpareWorkers) {
    makeRoomFor(stuckWorkers);
  }
  if (workWaits) {
    announceWork();
  }
}

}  // namespace pada::kernel::pool
