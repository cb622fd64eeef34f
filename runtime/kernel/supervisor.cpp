// Only a running strand or a timer can make a strand run. While the kernel is idle only the supervisor fires timers,
// so if it sees an idle kernel and then no timer armed, nothing will ever move again.
#include "runtime/kernel/supervisor.h"

#include <poll.h>
#include <sys/eventfd.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstdio>
#include <cstring>

#include "runtime/exit.h"
#include "runtime/kernel/memory_reserve.h"
#include "runtime/kernel/signals.h"
#include "runtime/kernel/system.h"
#include "runtime/kernel/timers.h"
#include "runtime/kernel/trimming.h"
#include "runtime/process.h"

namespace pada::kernel {

// Without a supervisor to clear it, nobody ever reports a suspicion.
alignas(kCacheLine) std::atomic<bool> mayHaveWaitCycle = true;

namespace {

int doorbell = -1;
int inputEvents = -1;
std::atomic<bool> describeRequested = false;

// Searches for cycles of waits while there may be any, and once more, since a suspect may not have parked yet. A search
// visits every task, so it is repeated only as often as takes a small share of the time.
class CycleWatch {
 public:
  explicit CycleWatch(const Client& client) : client_(client) {}

  // Returns when to call it again.
  Nanoseconds searchIfDue(Nanoseconds now) {
    if (due_ == kEndOfTime && mayHaveWaitCycle.load(std::memory_order_relaxed)) {
      interval_ = kFirstInterval;
      due_ = now + interval_;
    } else if (due_ <= now) {
      const bool wasSuspected = mayHaveWaitCycle.exchange(false);
      supervisor::tell(client_.findWaitCycles());
      interval_ = std::min(2 * interval_, kUsualInterval);
      due_ = wasSuspected ? now + std::max(interval_, kRestPerSearch * (monotonicTime() - now)) : kEndOfTime;
    }
    return due_;
  }

  void searchIfSuspected() {
    if (due_ != kEndOfTime || mayHaveWaitCycle) {
      supervisor::tell(client_.findWaitCycles());
    }
  }

 private:
  static constexpr Nanoseconds kFirstInterval = 20 * kMillisecond;
  static constexpr Nanoseconds kUsualInterval = 250 * kMillisecond;
  static constexpr Nanoseconds kRestPerSearch = 200;

  const Client& client_;
  Nanoseconds interval_ = 0;
  Nanoseconds due_ = kEndOfTime;
};

void awaitEvent(Nanoseconds limit, const supervisor::Duties& duties) {
  limit = timers::planSleep(limit);
  std::array<pollfd, 2> requests{{{.fd = doorbell, .events = POLLIN}, {.fd = inputEvents, .events = POLLIN}}};
  const timespec timeout = toTimespec(std::max<Nanoseconds>(limit - monotonicTime(), 0));
  ppoll(requests.data(), requests.size(), limit == kEndOfTime ? nullptr : &timeout, nullptr);
  if (requests[0].revents != 0) {
    eventfd_t rings = 0;
    eventfd_read(doorbell, &rings);
  }
  if (requests[1].revents != 0) {
    duties.resume(timers::fireReaders());
  }
}

// Those that come due meanwhile are left, so that a stream of them cannot keep the supervisor from its other duties.
void fireTimersDueAt(Nanoseconds time, const supervisor::Duties& duties) {
  while (timers::earliest.load(std::memory_order_relaxed) <= time) {
    duties.resume(timers::fireDue());
  }
}

runtime::Ending superviseUntilEnd(const supervisor::Duties& duties, const Client& client) {
  CycleWatch cycles(client);
  for (;;) {
    const Nanoseconds now = monotonicTime();
    fireTimersDueAt(now, duties);
    const bool isIdle = duties.isIdle();
    if (const std::optional<runtime::Ending> ending = runtime::requestedEnding()) {
      cycles.searchIfSuspected();
      return *ending;
    }
    if (isIdle && timers::noneIsArmed()) {
      return client.endStandstill();
    }
    if (describeRequested.exchange(false)) {
      supervisor::tell(client.describeTasks());
    }
    const Nanoseconds nextDuty = duties.supervise != nullptr ? duties.supervise(now) : kEndOfTime;
    awaitEvent(std::min({nextDuty, cycles.searchIfDue(now), trimIfDue(now)}), duties);
  }
}

void* tellAndFree(void* text) {
  std::fputs(static_cast<char*>(text), stderr);
  std::free(text);
  return nullptr;
}

// A file or a terminal takes any amount, but a pipe promises only so much.
bool fitsStandardError(std::size_t bytes) {
  pollfd request{.fd = STDERR_FILENO, .events = POLLOUT, .revents = 0};
  return poll(&request, 1, 0) > 0 && (bytes <= PIPE_BUF || lseek(STDERR_FILENO, 0, SEEK_CUR) >= 0);
}

}  // namespace

void suspectWaitCycle() {
  mayHaveWaitCycle = true;
  supervisor::wake();
}

bool supervisor::open() {
  runtime::reserveStandardDescriptors();
  doorbell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
  inputEvents = timers::openReaders();
  if (doorbell < 0 || inputEvents < 0) {
    return false;
  }
  mayHaveWaitCycle = false;
  runtime::expectEnding(wake);
  prepareForLackOfMemory();
  signals::take([] {
    describeRequested = true;
    wake();
  });
  prctl(PR_SET_TIMERSLACK, kMicrosecond);  // Linux would otherwise add 50 microseconds to every delay.
  return true;
}

int supervisor::run(const Duties& duties, const Client& client) {
  return runtime::conclude(superviseUntilEnd(duties, client));
}

void supervisor::wake() { eventfd_write(doorbell, 1); }

void supervisor::noteIdle() {
  if (timers::noneIsArmed()) {
    wake();
  }
}

void supervisor::tell(std::string_view text) {
  constexpr std::size_t kStackSize = std::size_t{128} << 10;
  if (text.empty()) {
    return;
  }
  if (fitsStandardError(text.size())) {
    [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, text.data(), text.size());
    return;
  }
  char* copy = strndup(text.data(), text.size());
  if (copy != nullptr && !startThread(tellAndFree, copy, kStackSize)) {
    std::free(copy);
  }
}

}  // namespace pada::kernel
