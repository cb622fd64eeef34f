// Only a running strand or a timer can make a strand run. While the kernel is idle only the supervisor fires timers,
// so if it sees an idle kernel and then no timer armed, nothing will ever move again.
#include "runtime/kernel/supervisor.h"

#include <poll.h>
#include <sys/eventfd.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <vector>

#include "runtime/exit.h"
#include "runtime/kernel/system.h"
#include "runtime/kernel/timers.h"
#include "runtime/kernel/trimming.h"

namespace pada::kernel {
namespace {

constexpr Nanoseconds kTick = 4 * kMillisecond;
constexpr int kStillRunning = -1;
constexpr std::array kSignals{SIGINT, SIGTERM, SIGQUIT};

int doorbell = -1;
sigset_t originalMask;
std::atomic<int> exitStatus = kStillRunning;
std::atomic<int> fatalSignal = 0;
std::atomic<bool> describeRequested = false;

// Signals are unblocked only inside ppoll, which returns once this has run.
void noteSignal(int number) {
  if (number == SIGQUIT) {
    describeRequested = true;
  } else {
    fatalSignal = number;
  }
}

void awaitEvent(Nanoseconds limit, const supervisor::Duties& duties) {
  static std::vector<int> descriptors;  // Kept, so that the supervisor goes on when memory has run out.
  static std::vector<pollfd> requests;
  limit = timers::planSleep(limit, descriptors);
  requests.assign(1, {.fd = doorbell, .events = POLLIN, .revents = 0});
  for (const int descriptor : descriptors) {
    requests.push_back({.fd = descriptor, .events = POLLIN, .revents = 0});
  }
  const timespec timeout = toTimespec(std::max<Nanoseconds>(limit - monotonicTime(), 0));
  ppoll(requests.data(), requests.size(), limit == kEndOfTime ? nullptr : &timeout, &originalMask);
  for (const pollfd& request : requests) {
    if (request.revents != 0 && request.fd == doorbell) {
      eventfd_t rings = 0;
      eventfd_read(doorbell, &rings);
    } else if (request.revents != 0) {
      duties.resume(timers::fireReaders(request.fd));
    }
  }
}

// Those that come due meanwhile are left, so that a stream of them cannot keep the supervisor from its other duties.
void fireTimersDueAt(Nanoseconds time, const supervisor::Duties& duties) {
  while (timers::earliest.load(std::memory_order_relaxed) <= time) {
    duties.resume(timers::fireDue());
  }
}

void restoreSignals() {
  for (const int number : kSignals) {
    if (std::signal(number, SIG_DFL) == SIG_IGN) {
      std::signal(number, SIG_IGN);
    }
  }
  pthread_sigmask(SIG_SETMASK, &originalMask, nullptr);
}

int superviseUntilEnd(const supervisor::Duties& duties) {
  for (Nanoseconds nextTick = 0;;) {
    const Nanoseconds now = monotonicTime();
    fireTimersDueAt(now, duties);
    const bool isIdle = duties.isIdle();
    if (const int status = exitStatus; status != kStillRunning) {
      return status;
    }
    if (isIdle && timers::noneIsArmed()) {
      runtime::runExitFunctions();  // The program's output comes before the report.
      duties.describeTasks(true);
      return runtime::kDeadlockStatus;
    }
    if (const int number = fatalSignal) {
      restoreSignals();  // A second signal ends the process even if flushing blocks.
      runtime::runExitFunctions();
      std::raise(number);
    }
    if (describeRequested.exchange(false)) {
      duties.describeTasks(false);
    }
    const bool ticks = duties.tick != nullptr && !isIdle;
    if (ticks && now >= nextTick) {
      duties.tick();
      nextTick = now + kTick;
    }
    awaitEvent(std::min(trimIfDue(now), ticks ? nextTick : kEndOfTime), duties);
  }
}

}  // namespace

bool supervisor::open() {
  doorbell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
  if (doorbell < 0) {
    return false;
  }
  sigset_t taken;
  sigemptyset(&taken);
  for (const int number : kSignals) {
    sigaddset(&taken, number);
  }
  pthread_sigmask(SIG_BLOCK, &taken, &originalMask);
  for (const int number : kSignals) {
    if (std::signal(number, noteSignal) == SIG_IGN && number != SIGQUIT) {
      std::signal(number, SIG_IGN);  // Whoever started us wants it so.
    }
  }
  prctl(PR_SET_TIMERSLACK, kMicrosecond);  // Linux would otherwise add 50 microseconds to every delay.
  return true;
}

int supervisor::run(const Duties& duties) {
  const int status = superviseUntilEnd(duties);
  restoreSignals();
  runtime::runExitFunctions();
  return status;
}

void supervisor::wake() { eventfd_write(doorbell, 1); }

void supervisor::noteIdle() {
  if (timers::noneIsArmed()) {
    wake();
  }
}

void supervisor::finish(int status) {
  constexpr int kStatusBits = 0xFF;
  exitStatus = status & kStatusBits;
  supervisor::wake();
}

}  // namespace pada::kernel
