// The list changes only while signals are held, so a handler always finds it whole.
#include "codegen/host/leftovers.h"

#include <unistd.h>

#include <array>
#include <cerrno>
#include <tuple>
#include <utility>

namespace pada::codegen {

class LeftoverList {
 public:
  void add(Leftover& leftover) { leftover.older_ = std::exchange(newest_, &leftover); }

  void discard(Leftover& leftover) {
    for (Leftover** link = &newest_; *link != nullptr; link = &(*link)->older_) {
      if (*link != &leftover) continue;
      *link = leftover.older_;
      leftover.remove();
      return;
    }
  }

  void discardAll() {
    while (newest_ != nullptr) discard(*newest_);
  }

  void passOn(int signal) const {
    for (Leftover* each = newest_; each != nullptr; each = each->older_) each->passOn(signal);
  }

 private:
  Leftover* newest_ = nullptr;
};

namespace {

constexpr std::array kEndingSignals{SIGHUP,  SIGINT,  SIGQUIT, SIGABRT, SIGUSR1, SIGUSR2,
                                    SIGPIPE, SIGALRM, SIGTERM, SIGXCPU, SIGXFSZ};

LeftoverList leftovers;

using Handler = void (*)(int);

void replaceHandler(int signal, Handler expected, Handler handler) {
  struct sigaction action{};
  sigaction(signal, nullptr, &action);
  if (action.sa_handler != expected) return;
  action.sa_handler = handler;
  action.sa_flags = SA_ONSTACK | SA_RESTART;
  sigfillset(&action.sa_mask);
  sigaction(signal, &action, nullptr);
}

void takeDefaultAction(int signal) {
  std::signal(signal, SIG_DFL);
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, signal);
  pthread_sigmask(SIG_UNBLOCK, &only, nullptr);
  std::raise(signal);
}

// Children have process groups of their own, which the terminal does not stop.
void suspend(int signal) {
  const int savedError = errno;
  leftovers.passOn(SIGSTOP);
  takeDefaultAction(signal);
  replaceHandler(signal, SIG_DFL, suspend);
  leftovers.passOn(SIGCONT);
  errno = savedError;
}

}  // namespace

void Leftover::enlist() { leftovers.add(*this); }

void Leftover::discard() {
  const SignalsHeld held;
  leftovers.discard(*this);
}

SignalsHeld::SignalsHeld() {
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before_);
}

SignalsHeld::~SignalsHeld() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

void removeLeftoversOnSignals() {
  for (const int signal : kEndingSignals) replaceHandler(signal, SIG_DFL, dieOf);
  replaceHandler(SIGTSTP, SIG_DFL, suspend);
}

void leaveSignalsAlone() {
  leftovers = {};
  for (const int signal : kEndingSignals) replaceHandler(signal, dieOf, SIG_DFL);
  replaceHandler(SIGTSTP, suspend, SIG_DFL);
}

void removeLeftovers() {
  const SignalsHeld held;
  leftovers.discardAll();
}

void dieOf(int signal) {
  constexpr int kStatusOfSignals = 128;
  removeLeftovers();
  takeDefaultAction(signal);
  _exit(kStatusOfSignals + signal);
}

void abandon(std::string_view why, int status) {
  removeLeftovers();
  std::ignore = write(STDERR_FILENO, why.data(), why.size());
  _exit(status);
}

}  // namespace pada::codegen
