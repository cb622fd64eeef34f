// All that Ada's tasking rules ask of the machine: lock, park, wake, start, clock, timer, choose and allocate.
//
// The kernel knows nothing of entries or masters. A strand runs until it parks or returns, though it may be moved
// between threads whenever it parks or yields. interleaving.h has what the rules say to a checker.
#pragma once

#include <atomic>
#include <boost/intrusive/list_hook.hpp>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <string>

#include "runtime/abi.h"
#include "runtime/exit.h"
#include "runtime/kernel/spin_lock.h"

namespace pada::kernel {

using Nanoseconds = std::int64_t;
inline constexpr Nanoseconds kMicrosecond = 1'000;
inline constexpr Nanoseconds kMillisecond = 1'000'000;
inline constexpr Nanoseconds kSecond = 1'000'000'000;
inline constexpr Nanoseconds kEndOfTime = std::numeric_limits<Nanoseconds>::max();

inline constexpr std::size_t kDefaultStackSize = std::size_t{2} << 20;
inline constexpr std::uint32_t kMostWorkers = 512;

struct Worker;

// The kernel's part of a task.
struct Strand : abi::TaskHeader {
  SpinLock<rank::kTask> lock;
  bool parked = false;             // Guarded by `lock`. Whoever clears it must resume the strand.
  bool returnsAreForeign = false;  // See returns.h.
  std::int16_t firstRounding = 0;
  std::size_t stackSize = kDefaultStackSize;
  std::uintptr_t trueStackLimit = 0;  // Set before the strand runs.
  std::atomic<Nanoseconds> processorTime = 0;

  // As a fiber.
  void* context = nullptr;  // Null until it first runs.
  Worker* worker = nullptr;
  const void* parkedFrom = nullptr;  // A return address, only ever compared.
  Strand* nextReady = nullptr;
  const Strand* lastWoken = nullptr;  // These two are only ever prefetched, so they may dangle.
  const void* lastWokenContext = nullptr;
  char* stack = nullptr;

  // As a thread.
  std::atomic<std::uint32_t> permit = 0;
  std::atomic<std::int32_t> processorClock = 0;
};

// What the kernel asks of the layer above.
struct Client {
  void (*run)(Strand& self);            // Calls `retire` before it lets the strand be freed.
  void (*failToStart)(Strand& strand);  // In place of `run`, for want of a stack or thread. It must not park.

  // These are called on no strand. The first two give a report for standard error, or nothing.
  std::string (*describeTasks)();
  std::string (*findWaitCycles)();  // Those that it has not given before.
  runtime::Ending (*endStandstill)();

  bool mayChangeRounding;
};

// Runs `first`, and whatever it starts, until `finish` is called or nothing can move. Returns the exit status.
int run(Strand& first, const Client& client);
void finish(int status);

void start(Strand& strand);
void retire(Strand& self);  // The kernel never touches the strand again. It may still resume others, but not park.

// Takes `self.lock` held and `self.parked` set, and releases the lock once the strand can be resumed. The successor,
// if any, is a strand that the caller must resume; it runs in the caller's place.
void park(Strand& self, Strand* successor);
void resume(Strand& strand);       // It runs next on this processor, unless an idle one takes it first.
void resumeLater(Strand& strand);  // It runs after those already waiting.

void yield(Strand& self);
bool isPreempted(const Strand& self);  // The kernel has asked for attention because others wait to run.

// Waits a little for a strand that is running elsewhere. Returns false, at once, when it is time to park instead.
bool backOff(Strand& self, std::uint32_t attempt);

// One of the manual's freedoms, as a number below `count`. Zero is the customary way.
std::uint32_t choose(std::uint32_t count);

std::uint32_t usableProcessors();
Nanoseconds monotonicTime();
Nanoseconds unixTime();
bool hasCome(Nanoseconds deadline);  // On the monotonic clock.
void measureProcessorTime();         // From now on; fibers do not pay for it otherwise.
Nanoseconds processorTime(const Strand& strand);

using TimerHook = boost::intrusive::list_member_hook<boost::intrusive::link_mode<boost::intrusive::normal_link>>;

// Fires once, at a time or when a descriptor is readable. While one is armed there is no deadlock.
struct Timer {
  enum class State : std::uint8_t { kIdle, kAwaitingTime, kAwaitingInput };

  TimerHook hook;
  Nanoseconds key = 0;                      // The deadline or the descriptor.
  Strand* (*fire)(Timer& timer) = nullptr;  // It may take a strand's lock, and return the strand to be resumed.
  std::atomic<State> state = State::kIdle;
  std::uint16_t slot = 0;
};

// Call these holding no strand's lock. Once `disarm` returns, the timer is not firing and will not fire.
void armAt(Timer& timer, Nanoseconds deadline);
void armOnInput(Timer& timer, int descriptor);
void disarm(Timer& timer);
bool isReadable(int descriptor);
void releaseReaders(int descriptor);  // Their timers fire. It is for a descriptor that has been closed.

// The one source of task and call records. Null if memory has run out.
void* allocateStrand(std::size_t bytes);
void* allocate(std::size_t bytes);
void deallocate(void* record);

// The same for the program's heap and secondary stacks.
void* allocateStorage(std::size_t bytes);
void* allocateZeroedStorage(std::size_t bytes);
void freeStorage(void* storage);

// Some strand has begun a wait that may be part of a cycle. `findWaitCycles` will be called before long.
extern std::atomic<bool> mayHaveWaitCycle;
[[gnu::cold]] void suspectWaitCycle();
inline void noteWaitForStrand() {
  if (!mayHaveWaitCycle.load(std::memory_order_relaxed)) [[unlikely]] {
    suspectWaitCycle();
  }
}

}  // namespace pada::kernel
