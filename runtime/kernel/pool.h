// The workers under the fibers: which strand each runs next, who steals, who sleeps and who is preempted.
//
// Only its owner adds to a worker's slot and queue, and a worker becomes idle only with both empty, so no strand is
// stranded. Rousing another is therefore a matter of speed alone, and needs no fence; `supervise` mends a missed one.
#pragma once

#include <atomic>
#include <cstdint>
#include <span>

#include "runtime/kernel/timers.h"
#include "runtime/kernel/worker.h"

namespace pada::kernel::pool {

inline constexpr Nanoseconds kTick = 4 * kMillisecond;

struct Census {
  std::atomic<bool> wantsRousing = false;                        // A worker is idle and none is searching.
  alignas(kCacheLine) std::atomic<std::uint32_t> onlookers = 0;  // Each may point to some worker's current strand.
  alignas(kCacheLine) RunQueue shared;
  alignas(kCacheLine) std::span<Worker> workers;
  std::atomic<std::uint32_t> started = 0;  // The workers beyond these have never been used.
  std::atomic<std::uint32_t> awake = 0;    // Searchers included.
  std::atomic<std::uint32_t> searching = 0;
};
extern Census census;

inline std::span<Worker> startedWorkers() { return census.workers.first(census.started.load()); }

// Carriers start as they are needed, and each runs `work` on a Worker that is searching. The first is started here.
bool open(std::uint32_t size, void* (*work)(void* worker));

void rouseSearcher();
inline void announceWork() {
  if (census.wantsRousing.load(std::memory_order_relaxed)) [[unlikely]] {
    rouseSearcher();
  }
}

void submit(const StrandList& strands);  // From a thread that has no worker.
void submitAsSupervisor(const StrandList& strands);
Strand* takeQueued(Worker& worker);  // From its own queue or the shared one, by turns.

// The carrier may have another worker afterwards. Null means that it has none, is not needed, and must end.
Strand* awaitWork(Carrier& carrier, bool justStarted);

// Takes the worker from its carrier, which counts as loose from now on, and passes on its strands. The caller must be
// the worker's owner.
void vacate(Worker& worker);

bool nap(Worker& searcher, Nanoseconds duration);  // False if another keeps watch, so that this one can sleep instead.

// Calls `act` on the strand that the worker is running, if any. Neither it nor its carrier can end meanwhile.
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

inline void awaitOnlookers() {
  while (census.onlookers.load() != 0) {
    relaxProcessor();
  }
}

// Pairs with `withCurrent`: either an onlooker sees no current strand, or we see it looking.
inline void forgetCurrent(Worker& worker) {
  worker.current.store(nullptr);
  awaitOnlookers();
}

// It reads the clock only now and then, as that costs about as much as a switch.
inline bool findsTimersDue(Worker& worker) {
  constexpr std::uint64_t kDispatchesPerReading = 48;
  const std::uint64_t dispatches = worker.dispatches.load(std::memory_order_relaxed);
  if (dispatches - worker.dispatchesAtClock < kDispatchesPerReading) {
    return false;
  }
  worker.dispatchesAtClock = dispatches;
  return timers::areDue();
}
void fireTimers(Worker& worker);  // With no lock held. Until its next dispatch the worker then finds none due.

bool isIdle();

// Preempts strands that keep others waiting, and relieves stuck carriers. Returns when to call it again.
Nanoseconds supervise(Nanoseconds now);

}  // namespace pada::kernel::pool
