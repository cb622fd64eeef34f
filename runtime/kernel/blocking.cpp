// The supervisor finds the carriers that are stuck, by seeing one call twice. That takes up to a tick, so it also marks
// the function, whose next callers give up their workers in advance.
//
//   the carrier, after a call:         the supervisor:
//     ++calls                            relief = kProposed
//     if (relief != kNone) wait for      fence on every processor
//       the supervisor's decision        relief = calls has not changed ? kMade : kNone
//
// One of them sees the other's store. The supervisor pays for both fences, so a call needs no atomic instruction.
#include "runtime/kernel/blocking.h"

#include <linux/membarrier.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "runtime/kernel/fiber_time.h"
#include "runtime/kernel/pool.h"
#include "runtime/process.h"

namespace pada::kernel {
namespace {

constexpr Nanoseconds kGlance = 50 * kMicrosecond;
constexpr int kGlancesAfterRelief = 8;
constexpr std::uint8_t kFullExpectation = 4;  // So many calls in a row must return at once to undo the mark.
constexpr std::uint32_t kPollsWhileLoose = 256;

bool callersFence = false;  // The system cannot do it for them.

// The supervisor's.
Nanoseconds nextGlance = kEndOfTime;
int glancesLeft = 0;

// Unlike the time that has passed, this tells blocking from computing, and from waiting for a processor.
bool hasSleptSinceLook(Carrier& carrier) {
  rusage usage{};
  getrusage(RUSAGE_THREAD, &usage);
  const auto sleeps = static_cast<std::uint64_t>(usage.ru_nvcsw);
  return std::exchange(carrier.sleepsAtLook, sleeps) != sleeps;
}

// The fiber now polls at every chance, and its next switch takes the slow path.
[[gnu::noinline]] void becomeLoose(Carrier& carrier) {
  Worker& own = carrier.own;
  own.current.store(carrier.caller, std::memory_order_relaxed);
  own.handOvers = kMostHandOvers;
  own.preempted.store(true, std::memory_order_relaxed);
  carrier.worker = &own;
  carrier.pollsLeft = kPollsWhileLoose;
  carrier.caller->worker = &own;
  carrier.caller->stackLimit.store(abi::kAttention);
  thisWorker = nullptr;
}

[[gnu::noinline]] void vacateInAdvance(Carrier& carrier, abi::ForeignFunction& callee) {
  pool::vacate(*carrier.worker);
  becomeLoose(carrier);
  carrier.expectedToBlock = &callee;
  hasSleptSinceLook(carrier);
}

// Updates that race may be lost, which only changes a guess.
[[gnu::noinline]] void reviseExpectation(Carrier& carrier) {
  std::atomic<std::uint8_t>& expectation = std::exchange(carrier.expectedToBlock, nullptr)->expectedToBlock;
  const int error = errno;
  const bool hasSlept = hasSleptSinceLook(carrier);
  errno = error;
  const int revised = hasSlept ? kFullExpectation : std::max(expectation.load(std::memory_order_relaxed) - 1, 0);
  expectation.store(static_cast<std::uint8_t>(revised), std::memory_order_relaxed);
}

bool isExpectedToBlock(const abi::ForeignFunction& callee) {
  return callee.expectedToBlock.load(std::memory_order_relaxed) != 0;
}

void countCall(Carrier& carrier) {
  carrier.calls.store(carrier.calls.load(std::memory_order_relaxed) + 1, std::memory_order_release);
  std::atomic_signal_fence(std::memory_order_seq_cst);
}

void announceCall(Carrier& carrier, abi::ForeignFunction& callee) {
  carrier.callee.store(&callee, std::memory_order_relaxed);
  countCall(carrier);
}

[[gnu::noinline]] void learnOfRelief(Carrier& carrier) {
  Relief relief = carrier.relief;
  for (; relief == Relief::kProposed && !runtime::isForkedChild(); relief = carrier.relief) {
    sched_yield();
  }
  if (relief == Relief::kMade) {
    carrier.relief = Relief::kNone;
    becomeLoose(carrier);
  }
}

[[gnu::noinline]] void beginUnusualCall(abi::ForeignFunction& callee, int error) {
  beginBlockingCall(callee);
  errno = error;
}

[[gnu::noinline]] void endUnusualCall(int& error) {
  error = errno;
  runtime::stopIfEnding();
  endBlockingCall();
}

enum class Finding : std::uint8_t { kNothing, kNewCall, kRelieved };

bool tryToRelieve(Carrier& carrier, std::uint64_t call) {
  carrier.relief = Relief::kProposed;
  if (!callersFence) {
    syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0);
  }
  const bool isStillStuck = carrier.calls == call;
  carrier.relief = isStillStuck ? Relief::kMade : Relief::kNone;
  return isStillStuck;
}

// A carrier that computes in C is left alone for a tick, and for as long as nobody waits.
Finding lookAt(Worker& worker, Nanoseconds now) {
  Carrier& carrier = worker.carrier();
  const std::uint64_t call = carrier.calls.load(std::memory_order_acquire);
  if (call % 2 == 0 || carrier.callsOn.load(std::memory_order_relaxed) != &worker) {
    return Finding::kNothing;
  }
  const Nanoseconds processorTime = readClock(carrier.clock);
  if (std::exchange(carrier.callsAtLook, call) != call) {
    carrier.timeAtLook = now;
    carrier.processorTimeAtLook = processorTime;
    return Finding::kNewCall;
  }
  const Nanoseconds elapsed = now - carrier.timeAtLook;
  const bool isBlocked = processorTime - carrier.processorTimeAtLook < elapsed / 2;
  const bool holdsUpOthers = elapsed >= pool::kTick && (worker.hasWork() || !pool::census.shared.isEmpty());
  abi::ForeignFunction& callee = *carrier.callee.load(std::memory_order_relaxed);
  if (!(isBlocked || holdsUpOthers) || !tryToRelieve(carrier, call)) {
    return Finding::kNothing;
  }
  if (isBlocked) {
    callee.expectedToBlock.store(kFullExpectation, std::memory_order_relaxed);
  }
  return Finding::kRelieved;
}

}  // namespace

void prepareBlockingCalls() {
  callersFence = syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED, 0, 0) != 0;
}

// The next two are the usual case of the two after them, with no call on the way.
void beginForeignCall(abi::ForeignFunction& callee, int error) {
  Worker* worker = thisWorker;
  if (worker == nullptr || isExpectedToBlock(callee) || fibers::measuresTime.load(std::memory_order_relaxed))
      [[unlikely]] {
    beginUnusualCall(callee, error);
    return;
  }
  Carrier& carrier = *thisCarrier;
  *carrier.error = error;
  carrier.caller = worker->current.load(std::memory_order_relaxed);
  announceCall(carrier, callee);
}

void endForeignCall(int& error) {
  if (thisWorker == nullptr || callersFence || thisCarrier->callTimedFrom != 0 ||
      runtime::isEnding.load(std::memory_order_relaxed)) [[unlikely]] {
    endUnusualCall(error);
    return;
  }
  Carrier& carrier = *thisCarrier;
  error = *carrier.error;
  countCall(carrier);
  if (carrier.relief.load(std::memory_order_relaxed) != Relief::kNone) [[unlikely]] {
    learnOfRelief(carrier);
  }
}

void beginBlockingCall(abi::ForeignFunction& callee) {
  Carrier* carrier = thisCarrier;
  if (carrier == nullptr) {
    return;
  }
  Worker& worker = *carrier->worker;
  carrier->caller = worker.current.load(std::memory_order_relaxed);
  if (fibers::measuresTime.load(std::memory_order_relaxed)) {
    fibers::beginTimingCall(*carrier);
  }
  if (worker.isLoose) {
    return;
  }
  // The child of a fork has a copy of the other fibers, which must not run there.
  if (isExpectedToBlock(callee) && !runtime::isForkedChild()) {
    vacateInAdvance(*carrier, callee);
  } else {
    announceCall(*carrier, callee);
  }
}

void endBlockingCall() {
  Carrier* carrier = thisCarrier;
  if (carrier == nullptr) {
    return;
  }
  if (thisWorker != nullptr) {
    ++carrier->calls;
    learnOfRelief(*carrier);
  } else if (carrier->expectedToBlock != nullptr) {
    reviseExpectation(*carrier);
  }
  if (carrier->callTimedFrom != 0) {
    fibers::endTimingCall(*carrier);
  }
}

bool staysLoose() {
  Carrier& carrier = *thisCarrier;
  if (--carrier.pollsLeft == 0) {
    carrier.pollsLeft = kPollsWhileLoose;
    if (!hasSleptSinceLook(carrier)) {
      return false;
    }
  }
  carrier.own.current.load(std::memory_order_relaxed)->stackLimit.store(abi::kAttention, std::memory_order_relaxed);
  return true;
}

// A call seen at a tick gets one more look. A program that is always in some short call must not get more than that.
Nanoseconds relieveStuckCarriers(Nanoseconds now, bool isTick) {
  if (!isTick && now < nextGlance) {
    return nextGlance;
  }
  glancesLeft = std::max(glancesLeft - 1, 0);
  for (Worker& worker : pool::startedWorkers()) {
    Finding finding = Finding::kNothing;
    pool::withCurrent(worker, [&](Strand& /*caller*/) { finding = lookAt(worker, now); });
    if (finding == Finding::kRelieved) {
      pool::vacate(worker);
      glancesLeft = kGlancesAfterRelief;
    } else if (finding == Finding::kNewCall && isTick) {
      glancesLeft = std::max(glancesLeft, 1);
    }
  }
  nextGlance = glancesLeft == 0 ? kEndOfTime : now + kGlance;
  return nextGlance;
}

}  // namespace pada::kernel
