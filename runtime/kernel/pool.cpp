// A worker is running, searching or idle. A carrier has a worker that is not idle, or is loose, or is a spare.
#include "runtime/kernel/pool.h"

#include <algorithm>
#include <boost/intrusive/list.hpp>
#include <mutex>
#include <utility>

#include "runtime/kernel/blocking.h"
#include "runtime/kernel/mutex.h"
#include "runtime/kernel/stealing.h"
#include "runtime/kernel/supervisor.h"
#include "support/check.h"

namespace pada::kernel::pool {

alignas(kCacheLine) constinit Census census;

namespace {

constexpr std::size_t kSchedulerStackSize = std::size_t{128} << 10;
constexpr Nanoseconds kSpareLifetime = 500 * kMillisecond;

struct Pool {
  void* (*work)(void*) = nullptr;
  std::uint32_t mostSearchers = 1;

  // The supervisor's.
  Nanoseconds nextTick = 0;
  bool hasWarnedOfThreads = false;

  // Guards what follows, and changes to the counts of the census.
  alignas(kCacheLine) Mutex<rank::kPool> lock;
  Worker* idleWorkers = nullptr;
  Worker* napper = nullptr;
  boost::intrusive::list<Carrier> spares;  // The newest first.
  std::uint32_t loose = 0;
  std::size_t nextToPreempt = 0;
  std::atomic<bool> lacksThreads = false;  // Until the next tick, no other is asked for.
  std::atomic<bool> isSupervised = true;   // The supervisor will tick without being woken.
};
Pool& state = *new Pool;  // Carriers outlive static destructors.

using PoolGuard = std::unique_lock<decltype(Pool::lock)>;

bool hasRoomForSearcher() { return census.searching == 0 && census.awake < census.workers.size(); }

bool canAddSearcher() { return hasRoomForSearcher() && !(state.lacksThreads && state.spares.empty()); }

void publishCensus() { census.wantsRousing.store(canAddSearcher(), std::memory_order_relaxed); }

Worker& takeIdleWorker() {
  PADA_CHECK(census.awake < census.workers.size(), "a worker is roused only if one is idle");
  Worker& worker = state.idleWorkers != nullptr ? *std::exchange(state.idleWorkers, state.idleWorkers->nextIdle)
                                                : census.workers[census.started++];
  ++census.awake;
  ++census.searching;
  publishCensus();
  if (!state.isSupervised.exchange(true)) {
    supervisor::wake();
  }
  return worker;
}

void makeIdle(Worker& worker) {
  PADA_CHECK_IF_SANITIZED(!worker.hasWork(), "a worker becomes idle only with its slot and its queue empty");
  worker.nextIdle = std::exchange(state.idleWorkers, &worker);
  --census.awake;
  publishCensus();
}

// Gives an idle worker to a spare or new carrier. False if there is no thread to be had, and then the lock is kept.
bool addSearcher(PoolGuard& guard) {
  Worker& worker = takeIdleWorker();
  if (!state.spares.empty()) {
    Carrier& spare = state.spares.front();
    state.spares.pop_front();
    spare.worker = &worker;
    std::atomic<std::uint32_t>& permit = spare.permit;
    permit.store(1, std::memory_order_release);
    guard.unlock();
    wakeSleeper(permit);
    return true;
  }
  const std::uint32_t carriers = state.loose + census.awake;
  guard.unlock();
  expectSleepers(carriers);
  if (startThread(state.work, &worker, kSchedulerStackSize)) {
    return true;
  }
  guard.lock();
  state.lacksThreads = true;
  --census.searching;
  makeIdle(worker);
  return false;
}

void wakeNapper() {
  Worker& napper = *std::exchange(state.napper, nullptr);
  napper.napPermit.store(1, std::memory_order_release);
  wakeSleeper(napper.napPermit);
}

// For strands just added to the shared queue. False, with the lock kept, if they must wait for a running worker.
bool findTaker(PoolGuard& guard) {
  if (state.napper != nullptr) {
    wakeNapper();
    return true;
  }
  return census.searching != 0 || (canAddSearcher() && addSearcher(guard));
}

void shareStrands(Worker& worker) {
  StrandList strands = worker.queue.takeAll();
  if (Strand* woken = worker.runNext.exchange(nullptr)) {
    strands.add(*woken);
  }
  if (strands.count != 0) {
    census.shared.append(strands);
  }
}

bool beginSearching() {
  const std::lock_guard guard(state.lock);
  if (census.searching >= state.mostSearchers) {
    return false;
  }
  ++census.searching;
  publishCensus();
  return true;
}

void endSearching() {
  {
    const std::lock_guard guard(state.lock);
    --census.searching;
    publishCensus();
  }
  if (!census.shared.isEmpty() || std::ranges::any_of(startedWorkers(), &Worker::hasWork)) {
    announceWork();
  }
}

bool hasSurplusCarriers() { return state.spares.size() + census.awake > census.workers.size(); }

// Returns true with a worker that is searching, or false if the carrier has not been needed for a while.
bool waitAsSpare(Carrier& carrier, PoolGuard guard) {
  carrier.worker = nullptr;
  state.spares.push_front(carrier);
  publishCensus();
  const bool wasLast = census.awake == 0 && state.loose == 0;
  Nanoseconds timeout = hasSurplusCarriers() ? kSpareLifetime : kEndOfTime;
  guard.unlock();
  if (wasLast) {
    supervisor::noteIdle();
  }
  for (;; timeout = kEndOfTime) {
    sleepWhileZero(carrier.permit, timeout);
    if (carrier.permit.exchange(0, std::memory_order_acquire) != 0) {
      return true;
    }
    const std::lock_guard again(state.lock);
    if (carrier.worker == nullptr && hasSurplusCarriers()) {
      state.spares.erase(state.spares.iterator_to(carrier));
      return false;
    }
  }
}

// These two return as `waitAsSpare` does. `submit` takes the lock after it pushes, so either it finds the worker idle
// or we see its strand.
bool sleep(Carrier& carrier, bool isSearching) {
  std::unique_lock guard(state.lock);
  if (!census.shared.isEmpty()) {
    census.searching += isSearching ? 0 : 1;
    publishCensus();
    return true;
  }
  census.searching -= isSearching ? 1 : 0;
  makeIdle(*carrier.worker);
  return waitAsSpare(carrier, std::move(guard));
}

bool rejoin(Carrier& carrier) {
  shareStrands(carrier.own);
  std::unique_lock guard(state.lock);
  --state.loose;
  if (!census.shared.isEmpty() && hasRoomForSearcher()) {
    carrier.worker = &takeIdleWorker();
    return true;
  }
  if (!census.shared.isEmpty() && state.napper != nullptr) {
    wakeNapper();
  }
  return waitAsSpare(carrier, std::move(guard));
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

void askForThreadsAgain() {
  if (census.awake == 0 && !std::exchange(state.hasWarnedOfThreads, true)) {
    supervisor::tell("pada: warning: the system gives no more threads, so tasks wait for those that are blocked\n");
  }
  const std::lock_guard guard(state.lock);
  state.lacksThreads = false;
  publishCensus();
}

void tick() {
  if (state.lacksThreads) {
    askForThreadsAgain();
  }
  bool workWaits = !census.shared.isEmpty();
  for (Worker& worker : startedWorkers()) {
    const std::uint64_t dispatches = worker.dispatches.load(std::memory_order_relaxed);
    const std::uint64_t popped = worker.queue.popped();
    const bool sameStrand = std::exchange(worker.dispatchesAtTick, dispatches) == dispatches;
    const bool queueStalled = std::exchange(worker.poppedAtTick, popped) == popped && !worker.queue.isEmpty();
    if (queueStalled || (sameStrand && worker.hasWork()) || !census.shared.isEmpty()) {
      preempt(worker);
      workWaits = true;
    }
  }
  if (workWaits) {
    announceWork();
  }
}

// If not, whoever next takes a worker wakes the supervisor.
bool needsSupervision() {
  if (census.awake != 0) {
    return true;
  }
  const std::lock_guard guard(state.lock);
  state.isSupervised = census.awake != 0 || !census.shared.isEmpty();
  return state.isSupervised;
}

}  // namespace

bool open(std::uint32_t size, void* (*work)(void* worker)) {
  census.workers = {new Worker[size], size};
  prepareSearches();
  state.work = work;
  state.mostSearchers = std::max(1U, size / 2);
  std::unique_lock guard(state.lock);
  return addSearcher(guard);
}

void rouseSearcher() {
  std::unique_lock guard(state.lock);
  if (canAddSearcher()) {
    addSearcher(guard);
  }
}

void submit(const StrandList& strands) {
  if (strands.count == 0) {
    return;
  }
  const bool wasEmpty = census.shared.isEmpty();
  census.shared.append(strands);
  std::unique_lock guard(state.lock);
  if (findTaker(guard)) {
    return;
  }
  if (wasEmpty) {
    preemptInTurn();  // A delay should end on time on a busy machine.
  }
  if (!state.isSupervised.exchange(true)) {
    supervisor::wake();
  }
}

void submitAsSupervisor(const StrandList& strands) {
  if (strands.count != 0) {
    state.isSupervised = true;
    submit(strands);
  }
}

// Through the shared queue, the strands pass the worker's own backlog.
void fireTimers(Worker& worker) {
  worker.dispatchesAtClock = worker.dispatches.load(std::memory_order_relaxed);
  if (const StrandList woken = timers::areDue() ? timers::fireDue() : StrandList(); woken.count != 0) {
    census.shared.append(woken);
    worker.sharedQueueHadTurn = false;
    if (woken.count > 1) {
      announceWork();
    }
  }
}

Strand* takeQueued(Worker& worker) {
  worker.handOvers = 0;
  worker.sharedQueueHadTurn = !census.shared.isEmpty() && (!worker.sharedQueueHadTurn || worker.queue.isEmpty());
  Strand* strand = worker.sharedQueueHadTurn ? census.shared.pop() : nullptr;
  return strand != nullptr ? strand : worker.queue.pop();
}

Strand* awaitWork(Carrier& carrier, bool justStarted) {
  const bool wasLoose = carrier.worker->isLoose;
  if (wasLoose && !rejoin(carrier)) {
    return nullptr;
  }
  for (bool isSearching = justStarted || wasLoose || beginSearching();; isSearching = true) {
    if (isSearching) {
      if (Strand* strand = search(*carrier.worker)) {
        endSearching();
        return strand;
      }
    }
    if (!sleep(carrier, isSearching)) {
      return nullptr;
    }
    standAside();
  }
}

void vacate(Worker& worker) {
  forgetCurrent(worker);
  worker.preempted.store(false, std::memory_order_relaxed);
  worker.dispatchedAt.store(0, std::memory_order_relaxed);
  shareStrands(worker);
  std::unique_lock guard(state.lock);
  ++state.loose;
  makeIdle(worker);
  if (!census.shared.isEmpty()) {
    findTaker(guard);
  }
}

bool nap(Worker& searcher, Nanoseconds duration) {
  std::unique_lock guard(state.lock);
  if (census.searching > 1) {
    return false;
  }
  if (census.shared.isEmpty()) {
    state.napper = &searcher;
    guard.unlock();
    sleepWhileZero(searcher.napPermit, duration);
    guard.lock();
    state.napper = nullptr;
    searcher.napPermit.store(0, std::memory_order_relaxed);
  }
  return true;
}

bool isIdle() {
  if (census.awake != 0) {
    return false;
  }
  const std::lock_guard guard(state.lock);
  return census.awake == 0 && state.loose == 0 && census.shared.isEmpty();
}

Nanoseconds supervise(Nanoseconds now) {
  const bool isTick = now >= state.nextTick;
  if (isTick) {
    if (!needsSupervision()) {
      return kEndOfTime;
    }
    tick();
    state.nextTick = now + kTick;
  }
  return std::min(state.nextTick, relieveStuckCarriers(now, isTick));
}

}  // namespace pada::kernel::pool
