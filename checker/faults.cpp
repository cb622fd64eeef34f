#include "checker/faults.h"

#include <array>
#include <cerrno>
#include <csignal>
#include <cstddef>

namespace pada::checker {
namespace {

constexpr std::array kFaultSignals = {SIGSEGV, SIGBUS, SIGFPE, SIGILL};

bool (*memorySupplier)(const void* address, bool isMapped) = nullptr;
void (*crashHandler)(int signal) = nullptr;

void onFault(int signal, siginfo_t* fault, void* /*context*/) {
  const int savedError = errno;
  const bool lacksMemory = (signal == SIGSEGV && fault->si_code == SEGV_MAPERR) || signal == SIGBUS;
  if (lacksMemory && memorySupplier != nullptr && memorySupplier(fault->si_addr, signal == SIGBUS)) {
    errno = savedError;
    return;
  }
  if (crashHandler != nullptr) crashHandler(signal);
  std::signal(signal, SIG_DFL);  // The checker's own fault, which comes again on return.
}

// The handler may never return, so its signal must not stay blocked.
void installFaultHandler() {
  static std::array<char, std::size_t{64} * 1024> handlerStack;
  const stack_t stack{.ss_sp = handlerStack.data(), .ss_flags = 0, .ss_size = handlerStack.size()};
  sigaltstack(&stack, nullptr);
  struct sigaction action{};
  action.sa_sigaction = onFault;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER;
  sigset_t faults;
  sigemptyset(&faults);
  for (const int signal : kFaultSignals) {
    sigaction(signal, &action, nullptr);
    sigaddset(&faults, signal);
  }
  pthread_sigmask(SIG_UNBLOCK, &faults, nullptr);
}

}  // namespace

void supplyMemoryOnFaults(bool (*supply)(const void* address, bool isMapped)) {
  memorySupplier = supply;
  installFaultHandler();
}

void handleCrashes(void (*onCrash)(int signal)) {
  crashHandler = onCrash;
  installFaultHandler();
}

}  // namespace pada::checker
