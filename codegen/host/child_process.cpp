#include "codegen/host/child_process.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "codegen/host/descriptor.h"
#include "codegen/target.h"

namespace pada::codegen {
namespace {

void prepareForChildren() {
  std::signal(SIGCHLD, SIG_DFL);  // If it were ignored, their statuses would be lost.
  prctl(PR_SET_CHILD_SUBREAPER, 1);
}

// For when the parent is killed and can do nothing about it. One outside the child's namespace has the number zero.
void dieWith(pid_t parent) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (const pid_t present = getppid(); present != parent && present != 0) _exit(EXIT_FAILURE);
}

std::vector<char*> pointersTo(std::vector<std::string>& strings) {
  std::vector<char*> pointers(strings.size() + 1);
  std::ranges::transform(strings, pointers.begin(), [](std::string& string) { return string.data(); });
  return pointers;
}

std::vector<std::string> environmentWith(const std::vector<std::string>& variables) {
  std::vector<std::string> all = variables;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view variable = *entry;
    const auto replaces = [&](std::string_view given) {
      return variable.starts_with(given.substr(0, given.find('=') + 1));
    };
    if (std::ranges::none_of(variables, replaces)) all.emplace_back(variable);
  }
  return all;
}

struct Launch {
  char* const* arguments;
  char* const* environment;
  std::array<int, 3> streams;
  pid_t parent = getpid();
  volatile int error = 0;  // The child's only write to the memory that it borrows.
};

[[noreturn]] void becomeProgram(Launch& launch) {
  setpgid(0, 0);
  dieWith(launch.parent);
  for (int signal = 1; signal < NSIG; ++signal) {
    struct sigaction action{};
    const bool isHandled =
        sigaction(signal, nullptr, &action) == 0 && action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN;
    if (isHandled) std::signal(signal, SIG_DFL);
  }
  for (int stream = 0; stream < 3; ++stream) {
    dup2(launch.streams[stream], stream);
    fcntl(stream, F_SETFD, 0);
  }
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  execve(launch.arguments[0], launch.arguments, launch.environment);
  launch.error = errno;
  _exit(EXIT_FAILURE);
}

// `posix_spawn` cannot tie a child to its parent's life, and `fork` would add milliseconds to a design's time.
[[gnu::noinline]] pid_t spawn(Launch& launch) {
  const pid_t child = vfork();
  if (child == 0) becomeProgram(launch);
  return child;
}

}  // namespace

ChildProcess::ChildProcess(Program program) {
  const auto fail = [&](int error) {
    throw BuildError(fmt::format("cannot run '{}': {}", program.arguments.front(), std::strerror(error)));
  };
  const Descriptor noInput(open("/dev/null", O_RDONLY | O_CLOEXEC));
  const Descriptor noOutput(open("/dev/null", O_WRONLY | O_CLOEXEC));
  if (!noInput.isOpen() || !noOutput.isOpen()) fail(errno);
  const auto orNothing = [&](int stream) { return stream == kDiscarded ? noOutput.number() : stream; };
  std::vector<std::string> variables = environmentWith(program.variables);
  const std::vector<char*> arguments = pointersTo(program.arguments);
  const std::vector<char*> environment = pointersTo(variables);
  Launch launch{.arguments = arguments.data(),
                .environment = environment.data(),
                .streams = {noInput.number(), orNothing(program.output), orNothing(program.errors)}};

  prepareForChildren();
  const SignalsHeld held;
  id_ = spawn(launch);
  if (id_ < 0) fail(errno);
  if (launch.error != 0) {
    waitpid(id_, nullptr, 0);
    fail(launch.error);
  }
  enlist();
}

ChildProcess::ChildProcess(const std::function<void()>& body) {
  prepareForChildren();
  const pid_t parent = getpid();
  {
    const SignalsHeld held;
    id_ = fork();
    if (id_ < 0) throw BuildError(fmt::format("cannot start a process: {}", std::strerror(errno)));
    if (id_ > 0) {
      enlist();
      return;
    }
    leaveSignalsAlone();
  }
  dieWith(parent);
  body();
  _exit(EXIT_SUCCESS);
}

// It is then in the background, where a terminal might stop it for writing.
void ChildProcess::leadGroup() {
  std::signal(SIGTTOU, SIG_IGN);
  setpgid(0, 0);
}

// Any other child that has ended is an orphan, or was inherited, and only needs collecting.
bool ChildProcess::lookForEnd(int options) const {
  for (;;) {
    siginfo_t ended{};
    if (waitid(P_ALL, 0, &ended, WEXITED | WNOWAIT | options) != 0) {
      if (errno == EINTR) continue;
      return true;
    }
    if (ended.si_pid == 0 || ended.si_pid == id_) return ended.si_pid == id_;
    waitpid(ended.si_pid, nullptr, 0);
  }
}

bool ChildProcess::hasEnded() const { return lookForEnd(WNOHANG); }

ChildProcess::End ChildProcess::await() {
  std::ignore = lookForEnd(0);
  return stop();
}

ChildProcess::End ChildProcess::stop() {
  discard();
  return end_;
}

// A process's children are ours before it can be collected, so the loop misses none of the group.
void ChildProcess::remove() noexcept {
  passOn(SIGKILL);
  wait4(id_, &end_.status, 0, &end_.usage);
  while (waitpid(-id_, nullptr, 0) > 0) {
  }
}

void ChildProcess::passOn(int signal) noexcept {
  kill(id_, signal);
  kill(-id_, signal);
}

}  // namespace pada::codegen
