// One wait takes the child's end, its error output and the time limit, so none of them can slip in between.
#include "driver/compare/launcher.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/signalfd.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "codegen/host/child_process.h"
#include "codegen/host/descriptor.h"
#include "codegen/target.h"
#include "runtime/kernel/system.h"

namespace pada::driver {
namespace {

using codegen::Descriptor;

// A reader that waits on a pipe makes each write pay for waking it. So after a read we stay away for a moment, in which
// the pipe must not fill.
constexpr int kWantedPipeBytes = 1 << 20;
constexpr double kSecondsAway = 0.001;
constexpr std::size_t kShareOfPipeThatIsMuch = 4;

double now() { return static_cast<double>(kernel::monotonicTime()) / kernel::kSecond; }

double secondsOf(const timeval& time) {
  return static_cast<double>(time.tv_sec) + (static_cast<double>(time.tv_usec) / 1e6);
}

[[noreturn]] void failToWatch() {
  throw codegen::BuildError(fmt::format("cannot watch a design: {}", std::strerror(errno)));
}

std::vector<std::string> variablesFor(const Setting& setting) {
  std::vector<std::string> variables;
  if (setting.tasks) variables.push_back("PADA_TASKS=" + *setting.tasks);
  if (setting.workers) variables.push_back(fmt::format("PADA_WORKERS={}", *setting.workers));
  return variables;
}

// Readable once a child has ended.
class ChildSignals {
 public:
  ChildSignals() {
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, SIGCHLD);
    descriptor_ = Descriptor(signalfd(-1, &only, SFD_CLOEXEC | SFD_NONBLOCK));
    if (!descriptor_.isOpen()) failToWatch();
    pthread_sigmask(SIG_BLOCK, &only, &before_);
  }
  ChildSignals(const ChildSignals&) = delete;
  ChildSignals& operator=(const ChildSignals&) = delete;
  ~ChildSignals() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

  [[nodiscard]] int descriptor() const { return descriptor_.number(); }

  // True if there was one.
  [[nodiscard]] bool take() const {
    signalfd_siginfo signal{};
    return read(descriptor(), &signal, sizeof signal) > 0;
  }

 private:
  Descriptor descriptor_;
  sigset_t before_{};
};

// We keep the writing end open too, so the other is readable only when there is something to read.
class ErrorPipe {
 public:
  ErrorPipe() {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) failToWatch();
    reader_ = Descriptor(ends[0]);
    writer_ = Descriptor(ends[1]);
    fcntl(reader(), F_SETFL, O_NONBLOCK);
    fcntl(reader(), F_SETPIPE_SZ, kWantedPipeBytes);
    capacity_ = fcntl(reader(), F_GETPIPE_SZ);
  }

  [[nodiscard]] int reader() const { return reader_.number(); }
  [[nodiscard]] int writer() const { return writer_.number(); }

  // Reads all that was there at the call. True if that was something, but far from all that the pipe holds.
  bool drainInto(ErrorExcerpts& excerpts) {
    std::size_t total = 0;
    for (std::array<char, 1 << 16> block; total < capacity_;) {
      const ssize_t count = read(reader(), block.data(), block.size());
      if (count <= 0) break;
      excerpts.append({block.data(), static_cast<std::size_t>(count)});
      total += count;
      if (count < std::ssize(block)) break;
    }
    return total != 0 && total < capacity_ / kShareOfPipeThatIsMuch;
  }

 private:
  Descriptor reader_;
  Descriptor writer_;
  std::size_t capacity_;
};

// False if the deadline came first.
bool watch(const codegen::ChildProcess& child, const ChildSignals& signals, ErrorPipe& pipe, ErrorExcerpts& excerpts,
           double deadline) {
  for (bool staysAway = false;; staysAway = pipe.drainInto(excerpts)) {
    const double left = std::max(deadline - now(), 0.0);
    const double seconds = staysAway ? std::min(left, kSecondsAway) : left;
    const timespec timeout = kernel::toTimespec(static_cast<kernel::Nanoseconds>(seconds * kernel::kSecond));
    std::array<pollfd, 2> requests{
        {{.fd = signals.descriptor(), .events = POLLIN}, {.fd = pipe.reader(), .events = POLLIN}}};
    ppoll(requests.data(), staysAway ? 1 : 2, &timeout, nullptr);
    if (signals.take() && child.hasEnded()) return true;
    if (left == 0) return false;
  }
}

}  // namespace

Run runAndMeasure(std::vector<std::string> arguments, const Setting& setting, double timeLimit) {
  const ChildSignals signals;
  ErrorPipe pipe;
  Run run;
  const double start = now();
  codegen::ChildProcess child(
      {.arguments = std::move(arguments), .variables = variablesFor(setting), .errors = pipe.writer()});
  run.timedOut = !watch(child, signals, pipe, run.errors, start + timeLimit);
  run.time = now() - start;
  const auto [status, usage] = child.stop();
  pipe.drainInto(run.errors);

  run.status = WIFEXITED(status) ? WEXITSTATUS(status) : 0;
  run.signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
  run.processorTime = secondsOf(usage.ru_utime) + secondsOf(usage.ru_stime);
  run.contextSwitches = static_cast<double>(usage.ru_nvcsw + usage.ru_nivcsw);
  return run;
}

}  // namespace pada::driver
