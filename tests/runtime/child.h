// Runs a program against the runtime in a child process, on each kernel in turn.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <functional>
#include <source_location>
#include <string>
#include <string_view>

#include "runtime/abi.h"
#include "runtime/tasking/observer.h"

namespace pada::test {

using Body = std::function<abi::Status(abi::Task* self)>;

struct Kernel {
  const char* name;
  const char* tasks;    // PADA_TASKS
  const char* workers;  // PADA_WORKERS
};
void PrintTo(const Kernel& kernel, std::ostream* out);

struct Outcome {
  int status = 0;  // 128 plus the number of a fatal signal.
  std::string out;
  std::string err;
};

struct Policies {
  bool priorityQueuing = false;
  bool detectBlocking = false;
  tasking::Observer* observer = nullptr;
};

Outcome runProgram(const Kernel& kernel, const Body& main, Policies policies = {});

// These are for the child. `say` writes a word to standard output, and `require` ends it with a message.
void restartHangTimer();
void say(std::string_view word);
void require(bool condition, std::source_location where = std::source_location::current());

class OnEachKernel : public testing::TestWithParam<Kernel> {
 protected:
  static Outcome run(const Body& main, Policies policies = {}) { return runProgram(GetParam(), main, policies); }

  // The words that a program says, which must end normally and with nothing on standard error.
  static std::string wordsOf(const Body& main, Policies policies = {});
};

inline auto allKernels() {
  return testing::Values(Kernel{"OneWorker", "fibers", "1"}, Kernel{"FourWorkers", "fibers", "4"},
                         Kernel{"Threads", "threads", ""});
}

// NOLINTBEGIN(bugprone-macro-parentheses): the name of a class cannot be in parentheses.
#define PADA_SUITE_ON_EACH_KERNEL(Suite) \
  class Suite : public OnEachKernel {};  \
  INSTANTIATE_TEST_SUITE_P(Runtime, Suite, allKernels(), testing::PrintToStringParamName())
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace pada::test
