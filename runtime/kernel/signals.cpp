#include "runtime/kernel/signals.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>

#include "runtime/exit.h"
#include "runtime/kernel/system.h"

namespace pada::kernel::signals {
namespace {

constexpr std::array kInterrupts{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGVTALRM, SIGXCPU};
constexpr std::array kFailedWrites{SIGPIPE, SIGXFSZ};
constexpr std::array kFaults{SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV};
constexpr Nanoseconds kTimeAfterFault = 10 * kSecond;  // The thread may hold a lock that the supervisor needs.
constexpr int kSignalStatusBase = 128;

void (*quit)() = nullptr;

// A thread that has faulted cannot go on. The supervisor can, if somebody only sent it the signal.
void stopAfterFault(int number, const siginfo_t& details) {
  if (gettid() != getpid()) {
    sleepFor(kTimeAfterFault);
    dieOf(number);
  }
  if (details.si_code != SI_USER) {
    dieOf(number);
  }
}

void handle(int number, siginfo_t* details, void* /*context*/) {
  const int error = errno;
  if (number == SIGQUIT) {
    quit();
  } else {
    runtime::requestEndingBySignal(number);
  }
  if (std::ranges::find(kFaults, number) != kFaults.end()) {
    stopAfterFault(number, *details);
  }
  errno = error;
}

struct sigaction actionFor(int number) {
  struct sigaction action{};
  sigaction(number, nullptr, &action);
  return action;
}

// A shell ignores SIGQUIT in its background jobs, which are the very ones that a user asks about.
void takeOne(int number) {
  const struct sigaction present = actionFor(number);
  if (present.sa_handler == SIG_DFL || (number == SIGQUIT && present.sa_handler == SIG_IGN)) {
    struct sigaction action{};
    action.sa_sigaction = handle;
    action.sa_flags = SA_SIGINFO | SA_RESTART;
    sigaction(number, &action, nullptr);
  }
}

void restoreOne(int number) {
  if (actionFor(number).sa_sigaction == handle) {
    std::signal(number, SIG_DFL);
  }
}

}  // namespace

void take(void (*onQuit)()) {
  quit = onQuit;
  std::ranges::for_each(kInterrupts, takeOne);
  std::ranges::for_each(kFailedWrites, takeOne);
  std::ranges::for_each(kFaults, takeOne);
}

void restoreInterrupts() {
  std::ranges::for_each(kInterrupts, restoreOne);
  std::ranges::for_each(kFaults, restoreOne);
}

void restore() {
  restoreInterrupts();
  std::ranges::for_each(kFailedWrites, restoreOne);
}

// Process 1 survives any signal that it does not handle, so it exits with the status that a shell would give.
void dieOf(int number) {
  std::signal(number, SIG_DFL);
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, number);
  pthread_sigmask(SIG_UNBLOCK, &only, nullptr);
  std::raise(number);
  _exit(kSignalStatusBase + number);
}

}  // namespace pada::kernel::signals
