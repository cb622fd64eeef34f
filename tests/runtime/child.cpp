// The child writes to files in memory, which the parent reads once it has ended.
#include "tests/runtime/child.h"

#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>

namespace pada::test {
namespace {

constexpr unsigned kSecondsBeforeAHangIsKilled = 60;
constexpr int kFailedRequirement = 99;

const Body* mainBody = nullptr;

std::string contentsOf(int file) {
  std::string text(lseek(file, 0, SEEK_END), '\0');
  EXPECT_EQ(pread(file, text.data(), text.size(), 0), static_cast<ssize_t>(text.size()));
  close(file);
  return text;
}

int runChild(const Kernel& kernel, const Body& main, Policies policies) {
  restartHangTimer();
  std::signal(SIGINT, SIG_DFL);  // A shell ignores it in background jobs.
  setenv("PADA_TASKS", kernel.tasks, 1);
  setenv("PADA_WORKERS", kernel.workers, 1);
  mainBody = &main;
  if (policies.observer != nullptr) {
    tasking::addObserver(*policies.observer);
  }
  const abi::Program program{.elaborateAndRun = [](abi::Task* self, abi::Master*) { return (*mainBody)(self); },
                             .mainName = "Main",
                             .mainPriority = abi::kUnspecified,
                             .priorityQueuing = policies.priorityQueuing,
                             .detectBlocking = policies.detectBlocking};
  return abi::pada_start(&program, 0, nullptr);
}

}  // namespace

void PrintTo(const Kernel& kernel, std::ostream* out) { *out << kernel.name; }

Outcome runProgram(const Kernel& kernel, const Body& main, Policies policies) {
  const int out = memfd_create("out", 0);
  const int err = memfd_create("err", 0);
  std::fflush(nullptr);
  const pid_t child = fork();
  if (child == 0) {
    dup2(out, STDOUT_FILENO);
    dup2(err, STDERR_FILENO);
    _exit(runChild(kernel, main, policies));
  }
  int status = 0;
  EXPECT_EQ(waitpid(child, &status, 0), child);
  return {.status = WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status),
          .out = contentsOf(out),
          .err = contentsOf(err)};
}

void restartHangTimer() { alarm(kSecondsBeforeAHangIsKilled); }

void say(std::string_view word) {
  flockfile(stdout);
  std::fwrite(word.data(), 1, word.size(), stdout);
  std::fputc(' ', stdout);
  std::fflush(stdout);
  funlockfile(stdout);
}

void require(bool condition, std::source_location where) {
  if (!condition) {
    std::fprintf(stderr, "%s:%u: requirement failed\n", where.file_name(), where.line());
    _exit(kFailedRequirement);
  }
}

std::string OnEachKernel::wordsOf(const Body& main, Policies policies) {
  Outcome outcome = run(main, policies);
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.err, "");
  if (!outcome.out.empty()) {
    outcome.out.pop_back();
  }
  return outcome.out;
}

}  // namespace pada::test
