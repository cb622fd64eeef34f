// Chooses among fibers, threads and a checker's kernel. Nothing else in the kernel asks which one is in use.
#include "runtime/kernel/kernel.h"

#include <cstdio>
#include <cstdlib>
#include <string_view>

#include "runtime/exit.h"
#include "runtime/kernel/real_kernels.h"
#include "support/check.h"

namespace pada::kernel {

bool isChecked = false;

namespace {

// The first task's record is allocated, and a tool may read the clock, before `run` has chosen.
const Implementation* chosen = &kThreads;

const Implementation* readChoice() {
  const char* value = std::getenv("PADA_TASKS");
  const std::string_view text = value == nullptr ? "" : value;
  if (text.empty() || text == "fibers") {
    return &kFibers;
  }
  if (text == "threads") {
    return &kThreads;
  }
  std::fprintf(stderr, "pada: error: PADA_TASKS must be 'fibers' or 'threads', not '%s'\n", value);
  return nullptr;
}

}  // namespace

void substitute(const Implementation& checker) {
  chosen = &checker;
  isChecked = true;
}

int run(Strand& first, const Client& client) {
  if (!isChecked) {
    const Implementation* wanted = readChoice();
    if (wanted == nullptr) {
      return runtime::kUsageStatus;
    }
    chosen = wanted;
  }
  return chosen->run(first, client);
}

void finish(int status) { chosen->finish(status); }

void start(Strand& strand) {
  pauseAtRandom();
  chosen->start(strand);
}

void retire(Strand& self) {
  pauseAtRandom();
  chosen->retire(self);
}

void park(Strand& self, Strand* successor) {
  held_locks::willPark();
  pauseAtRandom();
  chosen->park(self, successor);
}

void resume(Strand& strand) {
  pauseAtRandom();
  chosen->resume(strand);
}

void resumeLater(Strand& strand) { chosen->resumeLater(strand); }

void yield(Strand& self) {
  held_locks::willStop();
  chosen->yield(self);
}

bool isPreempted(const Strand& self) { return chosen->isPreempted(self); }

bool backOff(Strand& self, std::uint32_t attempt) { return chosen->backOff(self, attempt); }

std::uint32_t choose(std::uint32_t count) { return chosen->choose(count); }

Nanoseconds monotonicTime() { return chosen->monotonicTime(); }

Nanoseconds unixTime() { return chosen->unixTime(); }

bool hasCome(Nanoseconds deadline) { return chosen->hasCome(deadline); }

void measureProcessorTime() { chosen->measureProcessorTime(); }

Nanoseconds processorTime(const Strand& strand) { return chosen->processorTime(strand); }

void armAt(Timer& timer, Nanoseconds deadline) {
  PADA_CHECK_IF_SANITIZED(timer.state == Timer::State::kIdle, "a timer is armed only when it is idle");
  chosen->armAt(timer, deadline);
}

void disarm(Timer& timer) {
  held_locks::willWaitFor(rank::kTimers);  // Or the rule would be tested only when the timer has not fired.
  pauseAtRandom();
  if (timer.state.load(std::memory_order_acquire) != Timer::State::kIdle) {
    chosen->disarm(timer);
  }
}

void* allocateStrand(std::size_t bytes) { return chosen->allocateStrand(bytes); }

void* allocate(std::size_t bytes) { return allocateStorage(bytes); }

void deallocate(void* record) { freeStorage(record); }

void* allocateStorage(std::size_t bytes) { return chosen->allocate(bytes); }

void* allocateZeroedStorage(std::size_t bytes) { return chosen->allocateZeroed(bytes); }

void freeStorage(void* storage) { chosen->deallocate(storage); }

void interleaveInCheck(const Point& point) { chosen->interleave(point); }

void noteUseInCheck(const Use& use) { chosen->noteUse(use); }

void noteSignalInCheck() { chosen->noteSignal(); }

}  // namespace pada::kernel
