#include "driver/checking/supervisor.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <cstring>
#include <fstream>

#include "checker/mapping.h"
#include "checker/search/search.h"
#include "codegen/target.h"

namespace pada::driver {
namespace {

using checker::Vitals;

constexpr timespec kTick{.tv_sec = 0, .tv_nsec = 20'000'000};
constexpr double kSecondsToConclude = 0.35;
constexpr double kSecondsToCompile =
    0.5;  // Beyond the time limit, so that a short one still leaves some for searching.
constexpr double kSecondsBetweenUpdates = 0.25;
constexpr const char* kClearLine = "\r\x1b[K";

struct Channel {
  Vitals vitals;
  std::atomic<std::uint64_t> residentAtStart;  // Zero until the search begins.
  std::atomic<bool> hasDelivered;
};

std::uint64_t residentBytesOf(pid_t process) {
  std::uint64_t total = 0;
  std::uint64_t resident = 0;
  std::ifstream(fmt::format("/proc/{}/statm", process)) >> total >> resident;
  return resident * sysconf(_SC_PAGESIZE);
}

[[noreturn]] void failToStart() {
  throw codegen::BuildError(fmt::format("cannot start the check: {}", std::strerror(errno)));
}

// A file in memory, in which each text follows its size.
class Parcel {
 public:
  Parcel() {
    const int descriptor = memfd_create("pada", 0);
    // Clear of the standard three, which may be closed and are about to be replaced.
    file_ = descriptor < 0 ? nullptr : fdopen(fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1), "w+");
    if (file_ == nullptr) failToStart();
    close(descriptor);
  }
  Parcel(const Parcel&) = delete;
  Parcel& operator=(const Parcel&) = delete;
  ~Parcel() { std::fclose(file_); }

  bool pack(const Texts& texts) {
    for (const std::string& text : texts) {
      const std::size_t size = text.size();
      std::fwrite(&size, sizeof size, 1, file_);
      std::fwrite(text.data(), 1, size, file_);
    }
    return std::fflush(file_) == 0 && std::ferror(file_) == 0;
  }

  Texts unpack() {
    std::rewind(file_);
    Texts texts;
    for (std::size_t size = 0; std::fread(&size, sizeof size, 1, file_) == 1;) {
      std::string& text = texts.emplace_back(size, '\0');
      text.resize(std::fread(text.data(), 1, size, file_));
    }
    return texts;
  }

 private:
  std::FILE* file_;
};

class BlockedSignals {
 public:
  BlockedSignals() {
    sigemptyset(&signals_);
    sigaddset(&signals_, SIGINT);
    sigaddset(&signals_, SIGCHLD);
    std::signal(SIGCHLD, SIG_DFL);  // If it were ignored, no child could be awaited.
    sigprocmask(SIG_BLOCK, &signals_, &before_);
  }
  BlockedSignals(const BlockedSignals&) = delete;
  BlockedSignals& operator=(const BlockedSignals&) = delete;
  ~BlockedSignals() {
    const timespec noTime{};
    while (sigtimedwait(&signals_, nullptr, &noTime) > 0) {
    }
    sigprocmask(SIG_SETMASK, &before_, nullptr);
  }

  [[nodiscard]] int awaitBriefly() const { return sigtimedwait(&signals_, nullptr, &kTick); }

 private:
  sigset_t signals_{};
  sigset_t before_{};
};

class Watcher {
 public:
  Watcher(const checker::Limits& limits, Channel& channel, const checker::Budget& budget, pid_t child)
      : limits_(limits), channel_(channel), vitals_(channel.vitals), budget_(budget), child_(child) {}
  Watcher(const Watcher&) = delete;
  Watcher& operator=(const Watcher&) = delete;
  ~Watcher() {
    if (lastShown_ != 0) std::fputs(kClearLine, stderr);
  }

  // The child's status, or nothing if it had to be killed.
  std::optional<int> watch(const BlockedSignals& signals) {
    for (std::optional<double> stoppedAt;;) {
      if (signals.awaitBriefly() == SIGINT) vitals_.requestStop(Vitals::Stop::kInterrupt);
      if (int status = 0; waitpid(child_, &status, WNOHANG) == child_) return status;
      const double now = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
      enforceLimits(now);
      if (isTerminal_ && searchStart_ && now > lastShown_ + kSecondsBetweenUpdates) showProgress(now);
      // A search that has stopped itself is not in a long step, and may take its time.
      if (!budget_.isExhausted() || vitals_.stop == Vitals::Stop::kStates) continue;
      if (!stoppedAt) stoppedAt = now;
      if (!searchStart_ || now > *stoppedAt + kSecondsToConclude) {
        kill(child_, SIGKILL);
        return std::nullopt;
      }
    }
  }

 private:
  void enforceLimits(double now) {
    const std::uint64_t residentAtStart = channel_.residentAtStart;
    if (residentAtStart != 0 && !searchStart_) searchStart_ = now;
    if (limits_.seconds && now > *limits_.seconds + std::min(searchStart_.value_or(now), kSecondsToCompile)) {
      vitals_.requestStop(Vitals::Stop::kTime);
    }
    if (searchStart_ && residentBytesOf(child_) > residentAtStart + budget_.mostBytes()) {
      vitals_.requestStop(Vitals::Stop::kMemory);
    }
  }

  void showProgress(double now) {
    lastShown_ = now;
    const std::string done = vitals_.states != 0
                                 ? fmt::format("{} states, {} MiB", vitals_.states.load(), vitals_.bytes >> 20)
                                 : fmt::format("{} schedules", vitals_.schedules.load());
    fmt::print(stderr, "{}checking: {}, {} transitions, {:.0f} s", kClearLine, done, vitals_.transitions.load(), now);
  }

  const checker::Limits& limits_;
  Channel& channel_;
  Vitals& vitals_;
  const checker::Budget& budget_;
  const pid_t child_;
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  const bool isTerminal_ = isatty(STDERR_FILENO) != 0;
  std::optional<double> searchStart_;
  double lastShown_ = 0;
};

// SIGINT stays blocked: a terminal sends it to all, and the watcher says what it means.
[[noreturn]] void serve(pid_t watcher, Channel& channel, checker::Budget& budget, Parcel& parcel,
                        const std::function<Texts(Supervised&)>& work) noexcept {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != watcher) _exit(EXIT_FAILURE);
  dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
  Supervised supervised(budget, channel.residentAtStart);
  channel.hasDelivered = parcel.pack(work(supervised));
  _exit(EXIT_FAILURE);
}

// Of a child that has ended of its own accord with nothing to show.
std::string causeOfEnd(int status, const Vitals& vitals) {
  if (vitals.unmodelled.isMade()) {
    return fmt::format("the program {}, and the process that was checking it has ended", vitals.unmodelled.text());
  }
  if (WIFEXITED(status)) std::exit(WEXITSTATUS(status));
  if (WTERMSIG(status) != SIGKILL) {
    std::signal(WTERMSIG(status), SIG_DFL);
    std::raise(WTERMSIG(status));
  }
  return checker::kKilled;
}

}  // namespace

void Supervised::beginSearch() { residentAtStart_ = std::max<std::uint64_t>(residentBytesOf(getpid()), 1); }

std::variant<Texts, checker::Finding> supervise(const checker::Limits& limits,
                                                const std::function<Texts(Supervised&)>& work) {
  const checker::Shared<Channel> channel;
  Vitals& vitals = channel->vitals;
  checker::Budget budget(limits, vitals);
  Parcel parcel;
  const BlockedSignals signals;
  const pid_t watcher = getpid();
  const pid_t child = fork();
  if (child < 0) failToStart();
  if (child == 0) serve(watcher, channel[0], budget, parcel, work);

  const std::optional<int> status = Watcher(limits, channel[0], budget, child).watch(signals);
  if (channel->hasDelivered) return parcel.unpack();
  return checker::Finding{.verdict = checker::Verdict::kIncomplete,
                          .reason = status ? causeOfEnd(*status, vitals) : budget.reason(),
                          .states = vitals.states,
                          .transitions = vitals.transitions,
                          .schedules = vitals.schedules};
}

}  // namespace pada::driver
