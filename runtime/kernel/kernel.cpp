// Chooses among fibers, threads and a substitute when the program starts, and holds what they have in common.
#include "runtime/kernel/kernel.h"

#include <sched.h>

#include <algorithm>
#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <string_view>

#include "runtime/exit.h"
#include "runtime/kernel/fibers.h"
#include "runtime/kernel/pool.h"
#include "runtime/kernel/substitute.h"
#include "runtime/kernel/supervisor.h"
#include "runtime/kernel/system.h"
#include "runtime/kernel/threads.h"

namespace pada::kernel {

Substitute* substitute = nullptr;

namespace {

bool usesFibers = false;

std::string_view environmentVariable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

std::optional<bool> readUsesThreads() {
  const std::string_view text = environmentVariable("PADA_TASKS");
  if (text.empty() || text == "fibers" || text == "threads") {
    return text == "threads";
  }
  std::fprintf(stderr, "pada: error: PADA_TASKS must be 'fibers' or 'threads', not '%.*s'\n",
               static_cast<int>(text.size()), text.data());
  return std::nullopt;
}

std::optional<std::uint32_t> readWorkerCount() {
  const std::string_view text = environmentVariable("PADA_WORKERS");
  if (text.empty()) {
    return std::min(usableProcessors(), kMostWorkers);
  }
  std::uint32_t count = 0;
  const char* end = std::from_chars(text.begin(), text.end(), count).ptr;
  if (end == text.end() && count >= 1 && count <= kMostWorkers) {
    return count;
  }
  std::fprintf(stderr, "pada: error: PADA_WORKERS must be a number from 1 to %u, not '%.*s'\n", kMostWorkers,
               static_cast<int>(text.size()), text.data());
  return std::nullopt;
}

}  // namespace

int run(Strand& first, const Client& client) {
  if (substitute != nullptr) {
    return substitute->run(first, client);
  }
  const std::optional<bool> wantsThreads = readUsesThreads();
  const std::optional<std::uint32_t> workers = readWorkerCount();
  if (!wantsThreads || !workers) {
    return runtime::kUsageStatus;
  }
  const bool usesThreads = *wantsThreads;
  usesFibers = !usesThreads;
  threads::open(client);
  if (!supervisor::open() || (!usesThreads && !fibers::open(*workers, client))) {
    std::fputs("pada: error: the system has no thread or file descriptor left to run the program with\n", stderr);
    return runtime::kFailureStatus;
  }
  start(first);
  return supervisor::run({.isIdle = usesThreads ? threads::isIdle : pool::isIdle,
                          .tick = usesThreads ? nullptr : pool::supervise,
                          .resume = usesThreads ? threads::resumeAll : pool::submit,
                          .describeTasks = client.describeTasks});
}

void start(Strand& strand) {
  pauseAtRandom();
  usesFibers ? fibers::start(strand) : substitute != nullptr ? substitute->start(strand) : threads::start(strand);
}

void retire(Strand& self) {
  pauseAtRandom();
  if (usesFibers) {
    fibers::retire(self);
  } else if (substitute != nullptr) {
    substitute->retire(self);
  }
}

void park(Strand& self, Strand* successor) {
  pauseAtRandom();
  if (usesFibers) {
    fibers::park(self, successor);
  } else {
    substitute != nullptr ? substitute->park(self, successor) : threads::park(self, successor);
  }
}

void resume(Strand& strand) {
  pauseAtRandom();
  usesFibers ? fibers::resume(strand) : substitute != nullptr ? substitute->resume(strand) : threads::resume(strand);
}

void resumeLater(Strand& strand) { usesFibers ? fibers::resumeLater(strand) : resume(strand); }

void yield(Strand& self) {
  if (usesFibers) {
    fibers::yield(self);
  } else if (substitute != nullptr) {
    substitute->yield(self);
  } else {
    sched_yield();
  }
}

bool isPreempted(const Strand& self) { return usesFibers && fibers::isPreempted(self); }

// Even the first wait is long beside a protected call, so that the holder gets a run of calls with the object in its
// cache. Taking turns call by call would cost a cache miss each.
bool backOff(Strand& self, std::uint32_t attempt) {
  constexpr std::uint32_t kSpinningAttempts = 5;
  constexpr std::uint32_t kYieldingAttempts = 8;
  if (attempt < kSpinningAttempts) {
    const Nanoseconds end = monotonicTime() + (kMicrosecond << attempt);
    if (usesFibers) {
      fibers::noteSpinning(self, end);
    }
    while (monotonicTime() < end) {
      relaxProcessor();
    }
    return true;
  }
  if (attempt >= kSpinningAttempts + kYieldingAttempts) {
    return false;
  }
  sched_yield();  // The holder's thread may be waiting for this processor.
  if (usesFibers) {
    fibers::yield(self);
  }
  return true;
}

std::uint32_t choose(Strand& self, std::uint32_t count) {
  return substitute != nullptr ? substitute->choose(self, count) : 0;
}

void measureProcessorTime() {
  if (usesFibers) {
    fibers::measureProcessorTime();
  }
}

Nanoseconds processorTime(const Strand& strand) {
  return usesFibers ? fibers::processorTime(strand) : substitute != nullptr ? 0 : threads::processorTime(strand);
}

void* allocateStrand(std::size_t bytes) {
  return substitute != nullptr ? substitute->allocateStrand(bytes) : allocateStorage(bytes);
}

void* allocate(std::size_t bytes) { return allocateStorage(bytes); }

void deallocate(void* record) { freeStorage(record); }

void* allocateStorage(std::size_t bytes) {
  return substitute != nullptr ? substitute->allocate(bytes) : fibers::allocate(bytes);
}

void* allocateZeroedStorage(std::size_t bytes) {
  return substitute != nullptr ? substitute->allocate(bytes) : std::calloc(1, bytes);
}

void freeStorage(void* storage) {
  substitute != nullptr ? substitute->deallocate(storage) : fibers::deallocate(storage);
}

}  // namespace pada::kernel
