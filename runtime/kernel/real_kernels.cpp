#include "runtime/kernel/real_kernels.h"

#include <sched.h>

#include <algorithm>
#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <string_view>

#include "runtime/exit.h"
#include "runtime/kernel/fiber_time.h"
#include "runtime/kernel/fibers.h"
#include "runtime/kernel/machine_limits.h"
#include "runtime/kernel/memory_reserve.h"
#include "runtime/kernel/pool.h"
#include "runtime/kernel/supervisor.h"
#include "runtime/kernel/system.h"
#include "runtime/kernel/threads.h"
#include "runtime/kernel/timers.h"

namespace pada::kernel {
namespace {

constexpr std::uint32_t kSpinningAttempts = 5;
constexpr std::uint32_t kYieldingAttempts = 8;

std::optional<std::uint32_t> readWorkerCount() {
  const char* value = std::getenv("PADA_WORKERS");
  const std::string_view text = value == nullptr ? "" : value;
  if (text.empty()) {
    return std::min(usableProcessors(), kMostWorkers);
  }
  std::uint32_t count = 0;
  const char* end = std::from_chars(text.begin(), text.end(), count).ptr;
  if (end == text.end() && count >= 1 && count <= kMostWorkers) {
    return count;
  }
  std::fprintf(stderr, "pada: error: PADA_WORKERS must be a number from 1 to %u, not '%s'\n", kMostWorkers, value);
  return std::nullopt;
}

int refuseToRun() {
  std::fputs("pada: error: the system has no thread or file descriptor left to run the program with\n", stderr);
  return runtime::kFailureStatus;
}

int runOnFibers(Strand& first, const Client& client) {
  const std::optional<std::uint32_t> workers = readWorkerCount();
  if (!workers) {
    return runtime::kUsageStatus;
  }
  if (!supervisor::open() || !fibers::open(std::min(*workers, allowedProcessors()), client)) {
    return refuseToRun();
  }
  start(first);
  return supervisor::run({.isIdle = pool::isIdle, .supervise = pool::supervise, .resume = pool::submitAsSupervisor},
                         client);
}

int runOnThreads(Strand& first, const Client& client) {
  if (!readWorkerCount()) {
    return runtime::kUsageStatus;
  }
  threads::open(client);
  if (!supervisor::open()) {
    return refuseToRun();
  }
  start(first);
  return supervisor::run({.isIdle = threads::isIdle, .resume = threads::resumeAll}, client);
}

Nanoseconds readMonotonicClock() { return readClock(CLOCK_MONOTONIC); }

// Even the first wait is long beside a protected call, so that the holder gets a run of calls with the object in its
// cache. Taking turns call by call would cost a cache miss each.
Nanoseconds endOfSpinning(std::uint32_t attempt) { return readMonotonicClock() + (kMicrosecond << attempt); }

void spinUntil(Nanoseconds end) {
  while (readMonotonicClock() < end) {
    relaxProcessor();
  }
}

bool backOffThread(Strand& /*self*/, std::uint32_t attempt) {
  if (attempt >= kSpinningAttempts + kYieldingAttempts) {
    return false;
  }
  if (attempt < kSpinningAttempts) {
    spinUntil(endOfSpinning(attempt));
  } else {
    sched_yield();  // The holder's thread may be waiting for this processor.
  }
  return true;
}

bool backOffFiber(Strand& self, std::uint32_t attempt) {
  if (attempt < kSpinningAttempts) {
    const Nanoseconds end = endOfSpinning(attempt);
    fibers::noteSpinning(self, end);
    spinUntil(end);
    return true;
  }
  if (!backOffThread(self, attempt)) {
    return false;
  }
  fibers::yield(self);
  return true;
}

constexpr Implementation withCommonParts(Implementation kernel) {
  kernel.finish = [](int status) { runtime::requestEnding({.status = status}); };
  kernel.choose = [](std::uint32_t /*count*/) { return std::uint32_t{0}; };
  kernel.monotonicTime = readMonotonicClock;
  kernel.unixTime = [] { return readClock(CLOCK_REALTIME); };
  kernel.hasCome = [](Nanoseconds deadline) { return deadline <= readMonotonicClock(); };
  kernel.armAt = timers::armAt;
  kernel.disarm = timers::disarm;
  kernel.allocateStrand = fibers::allocate;
  kernel.allocate = fibers::allocate;
  kernel.allocateZeroed = [](std::size_t bytes) { return noteIfRefused(std::calloc(1, bytes), bytes); };
  kernel.deallocate = fibers::deallocate;
  return kernel;
}

}  // namespace

constinit const Implementation kFibers = withCommonParts({
    .run = runOnFibers,
    .start = fibers::start,
    .retire = fibers::retire,
    .park = fibers::park,
    .resume = fibers::resume,
    .resumeLater = fibers::resumeLater,
    .yield = fibers::yield,
    .isPreempted = fibers::isPreempted,
    .backOff = backOffFiber,
    .measureProcessorTime = fibers::measureProcessorTime,
    .processorTime = fibers::processorTime,
});

constinit const Implementation kThreads = withCommonParts({
    .run = runOnThreads,
    .start = threads::start,
    .retire = [](Strand& /*self*/) {},
    .park = threads::park,
    .resume = threads::resume,
    .resumeLater = threads::resume,
    .yield = [](Strand& /*self*/) { sched_yield(); },
    .isPreempted = [](const Strand& /*self*/) { return false; },
    .backOff = backOffThread,
    .measureProcessorTime = [] {},
    .processorTime = threads::processorTime,
});

}  // namespace pada::kernel
