// The worker threads under the fibers: which strand each runs next, who steals, who sleeps and who is preempted.
//
// Only its owner adds to a worker's slot and queue, and it sleeps only when both are empty, so no strand is stranded.
// Rousing another worker is therefore a matter of speed alone, and needs no fence; `supervise` mends a missed one.
#pragma once

#include <atomic>
#include <cstdint>

#include "runtime/kernel/block_cache.h"
#include "runtime/kernel/kernel.h"
#include "runtime/kernel/run_queue.h"
#include "runtime/kernel/sanitizers.h"
#include "runtime/kernel/stacks.h"
#include "runtime/kernel/system.h"
#include "runtime/kernel/timers.h"

namespace pada::kernel {

// What the next context does for the one just left, which could not do it while still on its own stack.
enum class Departure : std::uint8_t { kFromScheduler, kParked, kYielded, kEnded };

struct alignas(kCacheLine) Worker {
  // Written by the owner; thieves and the supervisor look.
  std::atomic<Strand*> runNext = nullptr;  // A thief may empty it, holding the lock of `current`.
  std::atomic<Strand*> current = nullptr;
  std::atomic<std::uint64_t> dispatches = 0;
  RunQueue queue;

  // The owner's alone.
  alignas(kCacheLine) std::uint32_t handOvers = 0;  // Since the queues last had a turn.
  bool sharedQueueHadTurn = false;
  Nanoseconds patience = 0;  // As a searcher.
  std::uint64_t dispatchesAtClock = 0;
  Departure departure = Departure::kFromScheduler;
  Strand* departed = nullptr;
  Stack departedStack;
  void* schedulerContext = nullptr;
  Strand* withoutStack = nullptr;
  std::atomic<Nanoseconds> dispatchedAt = 0;
  StackCache stacks;
  BlockCache blocks;
  SwitchAnnouncer announcer;

  alignas(kCacheLine) std::atomic<bool> preempted = false;
  std::atomic<Nanoseconds> busySince = 0;  // Without a part in a theft or a wait for a lock. Thieves write it too.
  std::atomic<std::uint32_t> permit = 0;
  Worker* nextSleeper = nullptr;
  std::uint64_t dispatchesAtTick = 0;
  std::uint64_t poppedAtTick = 0;
  bool wasPreemptedAtTick = false;
};

namespace pool {

struct Census {
  std::atomic<bool> wantsRousing = false;                        // A worker sleeps and none is searching.
  alignas(kCacheLine) std::atomic<std::uint32_t> onlookers = 0;  // Each may point to some worker's current strand.
};
extern Census census;

// Threads start as they are needed, and each runs `work` on its Worker. The first is started here.
bool open(std::uint32_t size, void* (*work)(void* worker));

void rouseSearcher();
inline void announceWork() {
  if (census.wantsRousing.load(std::memory_order_relaxed)) [[unlikely]] {
    rouseSearcher();
  }
}

void submit(const StrandList& strands);  // From outside the pool.
Strand* takeQueued(Worker& worker);      // From its own queue or the shared one, by turns.
Strand& awaitWork(Worker& worker, bool justStarted);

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
void supervise();  // Once a tick: preempts strands that keep others waiting.

}  // namespace pool
}  // namespace pada::kernel
