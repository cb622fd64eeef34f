// Turns the ways in which the compiler can crash into internal errors, which name the line being compiled.
#pragma once

#include <llvm/Support/ErrorHandling.h>

#include <exception>

namespace pada {

// While it lasts, it reports the signal of a fault, a fatal error of LLVM, and an exception that nothing catches. The
// process then dies by a signal. There is one at a time.
class CrashReports {
 public:
  CrashReports();
  CrashReports(const CrashReports&) = delete;
  CrashReports& operator=(const CrashReports&) = delete;
  ~CrashReports();

 private:
  llvm::ScopedFatalErrorHandler fatalErrors_;
  std::terminate_handler formerTerminate_;
};

}  // namespace pada
