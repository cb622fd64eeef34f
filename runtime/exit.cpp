// Any stage of the conclusion may block, on a full pipe or on a lock that a stopped task holds. So each has a thread of
// its own. It may take as long as it needs, but once a signal has come, one that stands still is left behind.
#include "runtime/exit.h"

#include <pthread.h>
#include <stdio_ext.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "runtime/kernel/signals.h"
#include "runtime/kernel/system.h"
#include "runtime/process.h"

namespace pada::runtime {

std::atomic<bool> isEnding = false;

namespace {

using kernel::kMillisecond;
using kernel::Nanoseconds;

constexpr int kStatusBits = 0xFF;
constexpr std::size_t kStageStackSize = std::size_t{512} << 10;
constexpr Nanoseconds kLookInterval = 100 * kMillisecond;
constexpr int kLooksBeforeGivingUp = 5;

struct Conclusion {
  void (*wakeConcluder)() = nullptr;
  pthread_t concluder{};
  bool isForked = false;

  std::atomic<bool> isClaimed = false;
  std::atomic<bool> isRequested = false;  // `request` is complete.
  Ending request;
  std::atomic<int> signal = 0;
  std::atomic<bool> hasBegun = false;
  std::atomic<bool> hasFailed = false;
  bool endsLines = true;

  std::atomic<void (*)(bool)> closeFiles = nullptr;
  std::atomic<void (*)()> lastAct = nullptr;
  std::atomic<void (*)()> lastWords = nullptr;
};
constinit Conclusion conclusion;

bool isCausedByWriting(int signal) { return signal == SIGPIPE || signal == SIGXFSZ; }

void closeAdaFiles() {
  if (const auto closeFiles = conclusion.closeFiles.load()) {
    closeFiles(conclusion.endsLines);
  }
}

// A task that keeps the stream locked is stuck writing this very buffer.
void flushStandardOutput() {
  constexpr int kAttempts = 200;
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    if (ftrylockfile(stdout) == 0) {
      if (std::fflush(stdout) != 0) {
        reportLostOutput("standard output", errno);
      }
      funlockfile(stdout);
      return;
    }
    kernel::sleepFor(kMillisecond);
  }
  __fpurge(stdout);
}

// Unlike `fflush (nullptr)`, glibc's `fcloseall` does not wait for a task that is reading. The streams stay usable.
void flushCStreams() {
  flushStandardOutput();
  if (fcloseall() != 0) {
    reportLostOutput("a stream of C's", errno);
  }
}

void runStage(void (*stage)()) {
  if (stage == nullptr) {
    return;
  }
  const auto run = [](void* function) -> void* {
    reinterpret_cast<void (*)()>(function)();
    return nullptr;
  };
  const std::optional<pthread_t> thread =
      kernel::startJoinableThread(run, reinterpret_cast<void*>(stage), kStageStackSize);
  if (!thread) {
    kernel::signals::restoreInterrupts();
    stage();
    return;
  }
  clockid_t clock{};
  const bool hasClock = pthread_getcpuclockid(*thread, &clock) == 0;
  Nanoseconds timeUsed = 0;
  for (int idleLooks = 0; idleLooks < kLooksBeforeGivingUp;) {
    const timespec limit = kernel::toTimespec(kernel::readClock(CLOCK_REALTIME) + kLookInterval);
    if (pthread_timedjoin_np(*thread, nullptr, &limit) == 0) {
      return;
    }
    const Nanoseconds timeNow = hasClock ? kernel::readClock(clock) : 0;
    const bool standsStill = std::exchange(timeUsed, timeNow) == timeNow;
    idleLooks = standsStill && conclusion.signal != 0 ? idleLooks + 1 : 0;
  }
}

int finalStatus(const Ending& ending) {
  const int status = ending.status & kStatusBits;
  return status == 0 && conclusion.hasFailed ? kFailureStatus : status;
}

// There is no supervisor in the child, and the measurements are its parent's.
[[noreturn]] void concludeAlone(const Ending& ending) {
  conclusion.endsLines = false;
  closeAdaFiles();
  flushCStreams();
  if (const auto report = conclusion.lastWords.load()) {
    report();
  }
  _exit(finalStatus(ending));
}

void onExitFromC(int status, void* /*argument*/) {
  if (pthread_equal(pthread_self(), conclusion.concluder) == 0) {
    endAtOnce({.status = status, .isAbrupt = true});
  }
}

}  // namespace

bool isForkedChild() { return conclusion.isForked; }

void setFileCloser(void (*closeFiles)(bool endsLines)) { conclusion.closeFiles = closeFiles; }

void setLastAct(void (*function)()) { conclusion.lastAct = function; }

void setLastWords(void (*report)()) { conclusion.lastWords = report; }

void reportLostOutput(const char* name, int error) {
  conclusion.hasFailed = true;
  if (error != EPIPE || conclusion.signal != SIGPIPE) {
    std::fprintf(stderr, "pada: error: cannot write %s: %s\n", name, std::strerror(error));
  }
}

void noteFailedLastAct() { conclusion.hasFailed = true; }

void expectEnding(void (*wakeConcluder)()) {
  conclusion.wakeConcluder = wakeConcluder;
  conclusion.concluder = pthread_self();
  on_exit(onExitFromC, nullptr);
  pthread_atfork(nullptr, nullptr, [] {
    conclusion.isForked = true;
    kernel::signals::restore();
  });
}

void requestEnding(const Ending& ending) {
  if (conclusion.isForked) {
    concludeAlone(ending);
  }
  if (!conclusion.isClaimed.exchange(true)) {
    conclusion.request = ending;
    conclusion.isRequested = isEnding = true;
    conclusion.wakeConcluder();
  }
}

void endAtOnce(const Ending& ending) {
  requestEnding(ending);
  awaitEnding();
}

// A write of the conclusion's own fails with a reason instead.
void requestEndingBySignal(int number) {
  if (conclusion.hasBegun && isCausedByWriting(number)) {
    return;
  }
  int none = 0;
  conclusion.signal.compare_exchange_strong(none, number);
  isEnding = true;
  conclusion.wakeConcluder();
}

std::optional<Ending> requestedEnding() {
  if (conclusion.isRequested) {
    return conclusion.request;
  }
  return conclusion.signal != 0 ? std::optional(Ending()) : std::nullopt;
}

void awaitEnding() {
  for (;;) {
    pause();
  }
}

int conclude(const Ending& ending) {
  conclusion.hasBegun = isEnding = true;
  conclusion.endsLines = !ending.isAbrupt;
  runStage(conclusion.closeFiles != nullptr ? closeAdaFiles : nullptr);
  runStage(flushCStreams);
  runStage(conclusion.lastAct);
  runStage(ending.report != nullptr ? ending.report : conclusion.lastWords.load());
  kernel::signals::restore();
  if (const int number = conclusion.signal) {
    kernel::signals::dieOf(number);
  }
  if (ending.isAbrupt) {
    _exit(finalStatus(ending));
  }
  return finalStatus(ending);
}

}  // namespace pada::runtime
