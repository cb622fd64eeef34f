// A worker is the right to run fibers on one processor, and a carrier is a thread that uses it.
//
// A carrier that is stuck in the system or in C loses its worker. It is then loose: when the call returns it goes on
// with its fiber, on a worker of its own that nobody else can see, until the fiber stops or only computes.
#pragma once

#include <atomic>
#include <boost/intrusive/list_hook.hpp>
#include <cstdint>

#include "runtime/kernel/block_cache.h"
#include "runtime/kernel/kernel.h"
#include "runtime/kernel/run_queue.h"
#include "runtime/kernel/sanitizers.h"
#include "runtime/kernel/stacks.h"
#include "runtime/kernel/system.h"

namespace pada::kernel {

// Hand-overs through the run-next slot that may pass the queued strands before these get a turn.
inline constexpr std::uint32_t kMostHandOvers = 32;

// What the next context does for the one just left, which could not do it while still on its own stack.
enum class Departure : std::uint8_t { kFromScheduler, kParked, kYielded, kEnded };

// How far the supervisor has got in taking a carrier's worker.
enum class Relief : std::uint8_t { kNone, kProposed, kMade };

struct Carrier;

struct alignas(kCacheLine) Worker {
  // Written by the owner; thieves and the supervisor look.
  std::atomic<Strand*> runNext = nullptr;  // A thief may empty it, holding the lock of `current`.
  std::atomic<Strand*> current = nullptr;
  std::atomic<std::uint64_t> dispatches = 0;
  RunQueue queue;
  std::atomic<Carrier*> lastCarrier = nullptr;

  // The owner's alone.
  alignas(kCacheLine) std::uint32_t handOvers = 0;  // Since the queues last had a turn.
  bool sharedQueueHadTurn = false;
  bool isLoose = false;
  Nanoseconds patience = 0;  // As a searcher.
  std::uint64_t dispatchesAtClock = 0;
  Departure departure = Departure::kFromScheduler;
  Strand* departed = nullptr;
  Stack departedStack;
  Strand* withoutStack = nullptr;
  std::atomic<Nanoseconds> dispatchedAt = 0;  // Zero while no time is being counted.
  StackCache stacks;
  BlockCache blocks;

  alignas(kCacheLine) std::atomic<bool> preempted = false;
  std::atomic<Nanoseconds> busySince = 0;  // Without a part in a theft or a wait for a lock. Thieves write it too.
  std::atomic<std::uint32_t> napPermit = 0;
  Worker* nextIdle = nullptr;

  // The supervisor's.
  std::uint64_t dispatchesAtTick = 0;
  std::uint64_t poppedAtTick = 0;

  [[nodiscard]] Carrier& carrier() const { return *lastCarrier.load(std::memory_order_acquire); }
  [[nodiscard]] bool hasWork() const { return runNext.load(std::memory_order_relaxed) != nullptr || !queue.isEmpty(); }
};

// It lives on its thread's own stack, which is used only to look for work.
struct Carrier : boost::intrusive::list_base_hook<boost::intrusive::link_mode<boost::intrusive::normal_link>> {
  Worker* worker = nullptr;  // One of the pool's, or `own`. Null for a spare.
  void* schedulerContext = nullptr;
  SwitchAnnouncer announcer;
  clockid_t clock = 0;
  std::atomic<std::uint32_t> permit = 0;  // A spare has been given a worker.

  // See blocking.cpp.
  int* error = nullptr;  // The thread's `errno`.
  Strand* caller = nullptr;
  std::atomic<std::uint64_t> calls = 0;  // Odd during a blocking call.
  std::atomic<abi::ForeignFunction*> callee = nullptr;
  std::atomic<Worker*> callsOn = nullptr;  // The last of the pool's workers that it has had.
  std::atomic<Relief> relief = Relief::kNone;
  abi::ForeignFunction* expectedToBlock = nullptr;
  std::uint64_t sleepsAtLook = 0;
  std::uint32_t pollsLeft = 0;
  Nanoseconds callTimedFrom = 0;
  Nanoseconds timeAtSample = 0;
  Nanoseconds processorTimeAtSample = 0;

  // The supervisor's.
  std::uint64_t callsAtLook = 0;
  Nanoseconds timeAtLook = 0;
  Nanoseconds processorTimeAtLook = 0;

  Worker own;
};

// Both are null outside the pool, and the second in a loose carrier too. A function that switches fibers must not use
// them, since the compiler may keep their addresses.
[[gnu::tls_model("initial-exec")]] inline constinit thread_local Carrier* thisCarrier = nullptr;
[[gnu::tls_model("initial-exec")]] inline constinit thread_local Worker* thisWorker = nullptr;

}  // namespace pada::kernel
