#include "frontend/diagnostics/crash_reports.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <string_view>
#include <tuple>

#include "frontend/diagnostics/internal_error.h"

namespace pada {
namespace {

struct Fault {
  int signal;
  std::string_view report;
  struct sigaction formerAction{};
};

std::array faults{
    Fault{.signal = SIGSEGV, .report = "pada: internal error: the compiler crashed with SIGSEGV\n"},
    Fault{.signal = SIGBUS, .report = "pada: internal error: the compiler crashed with SIGBUS\n"},
    Fault{.signal = SIGILL, .report = "pada: internal error: the compiler crashed with SIGILL\n"},
    Fault{.signal = SIGFPE, .report = "pada: internal error: the compiler crashed with SIGFPE\n"},
};

// Printing the line needs the heap, which may be damaged, so it comes last. A second fault ends the process.
void onFault(int signal, siginfo_t* cause, void* /*context*/) {
  const Fault& fault = *std::ranges::find(faults, signal, &Fault::signal);
  sigaction(signal, &fault.formerAction, nullptr);
  std::ignore = write(STDERR_FILENO, fault.report.data(), fault.report.size());
  printLineBeingCompiled();
  // A fault comes again on return, but a signal that was sent does not.
  if (cause->si_code <= 0) std::raise(signal);
}

void onFatalError(void* /*data*/, const char* reason, bool /*wantsDump*/) {
  internalError({}, fmt::format("LLVM failed: {}", reason));
}

// Where no handler fits an exception the stack is not unwound, so the place being compiled is still that of the throw.
[[noreturn]] void onTerminate() {
  try {
    if (const std::exception_ptr thrown = std::current_exception()) std::rethrow_exception(thrown);
  } catch (const std::exception& exception) {
    internalError({}, fmt::format("an exception was not caught: {}", exception.what()));
  } catch (...) {
    internalError({}, "an exception was not caught");
  }
  internalError({}, "std::terminate was called");
}

}  // namespace

CrashReports::CrashReports() : fatalErrors_(onFatalError), formerTerminate_(std::set_terminate(onTerminate)) {
  struct sigaction action{};
  action.sa_sigaction = onFault;
  action.sa_flags = SA_ONSTACK | SA_SIGINFO;
  for (Fault& fault : faults) sigaction(fault.signal, &action, &fault.formerAction);
}

CrashReports::~CrashReports() {
  for (const Fault& fault : faults) sigaction(fault.signal, &fault.formerAction, nullptr);
  std::set_terminate(formerTerminate_);
}

}  // namespace pada
