#include "driver/checking/supervisor.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <cstring>
#include <new>
#include <utility>

#include "checker/mapping.h"
#include "checker/search/search.h"
#include "codegen/host/child_process.h"
#include "codegen/target.h"
#include "driver/failure.h"
#include "driver/output_file.h"
#include "runtime/kernel/machine_limits.h"

namespace pada::driver {
namespace {

using checker::Vitals;
using codegen::ChildProcess;

constexpr timespec kTick{.tv_sec = 0, .tv_nsec = 20'000'000};
constexpr double kSecondsToConclude = 0.35;
constexpr double kSecondsToCompile =
    0.5;  // Beyond the time limit, so that a short one still leaves some for searching.
constexpr double kSecondsBetweenUpdates = 0.25;
constexpr const char* kClearLine = "\r\x1b[K";

struct Channel {
  Vitals vitals;
  MemoryGauge gauge;
  std::atomic<bool> hasDelivered;
};

[[noreturn]] void failToStart() {
  throw codegen::BuildError(fmt::format("cannot start the check: {}", std::strerror(errno)));
}

}  // namespace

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

  bool put(std::string_view text) {
    const std::size_t size = text.size();
    std::fwrite(&size, sizeof size, 1, file_);
    std::fwrite(text.data(), 1, size, file_);
    return std::fflush(file_) == 0 && std::ferror(file_) == 0;
  }

  // For the other process, once the writer has ended. Nothing if the next text is not there in full.
  std::optional<std::string> take() {
    if (!std::exchange(isBeingRead_, true)) std::rewind(file_);
    std::size_t size = 0;
    if (std::fread(&size, sizeof size, 1, file_) != 1) return std::nullopt;
    std::string text(size, '\0');
    if (std::fread(text.data(), 1, size, file_) != size) return std::nullopt;
    return text;
  }

 private:
  std::FILE* file_;
  bool isBeingRead_ = false;
};

namespace {

bool pack(Parcel& parcel, const Products& products) {
  return parcel.put(std::to_string(products.status)) && parcel.put(products.report) && parcel.put(products.page) &&
         parcel.put(products.trace);
}

Products unpack(Parcel& parcel) {
  Products products;
  products.status = std::stoi(parcel.take().value());
  products.report = parcel.take().value();
  products.page = parcel.take().value();
  products.trace = parcel.take().value();
  return products;
}

class BlockedSignals {
 public:
  BlockedSignals() {
    sigemptyset(&signals_);
    sigaddset(&signals_, SIGINT);
    sigaddset(&signals_, SIGCHLD);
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
  Watcher(const checker::Limits& limits, Channel& channel, const checker::Budget& budget, ChildProcess& child)
      : limits_(limits), channel_(channel), vitals_(channel.vitals), budget_(budget), child_(child) {}
  Watcher(const Watcher&) = delete;
  Watcher& operator=(const Watcher&) = delete;
  ~Watcher() {
    if (lastShown_ != 0) writeStandardError(kClearLine);
  }

  // The child's status, or nothing if it has to be killed.
  std::optional<int> watch(const BlockedSignals& signals) {
    for (std::optional<double> stoppedAt;;) {
      if (signals.awaitBriefly() == SIGINT) vitals_.requestStop(Vitals::Stop::kInterrupt);
      if (vitals_.hasRunOutOfMemory) return std::nullopt;
      if (child_.hasEnded()) return child_.stop().status;
      const double now = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
      const MemoryGauge::Reading memory = channel_.gauge.read();
      enforceLimits(now, memory);
      if (isTerminal_ && searchStart_ && now > lastShown_ + kSecondsBetweenUpdates) showProgress(now);
      // A search that has stopped itself is not in a long step, and may take its time.
      if (!budget_.isExhausted() || vitals_.stop == Vitals::Stop::kStates) continue;
      if (!stoppedAt) stoppedAt = now;
      const bool mayBeKilled = memory.inAll > dangerousBytes_;
      if (!searchStart_ || mayBeKilled || now > *stoppedAt + kSecondsToConclude) return std::nullopt;
    }
  }

 private:
  void enforceLimits(double now, MemoryGauge::Reading memory) {
    if (channel_.gauge.isStarted() && !searchStart_) searchStart_ = now;
    if (limits_.seconds && now > *limits_.seconds + std::min(searchStart_.value_or(now), kSecondsToCompile)) {
      vitals_.requestStop(Vitals::Stop::kTime);
    }
    if (memory.ofFirstProcess > budget_.mostBytes() || memory.inAll > budget_.mostBytesInAll()) {
      vitals_.requestStop(Vitals::Stop::kMemory);
    }
  }

  void showProgress(double now) {
    lastShown_ = now;
    const std::string done = vitals_.states != 0
                                 ? fmt::format("{} states, {} MiB", vitals_.states.load(), vitals_.bytes >> 20)
                                 : fmt::format("{} schedules", vitals_.schedules.load());
    writeStandardError(
        fmt::format("{}checking: {}, {} transitions, {:.0f} s", kClearLine, done, vitals_.transitions.load(), now));
  }

  const checker::Limits& limits_;
  Channel& channel_;
  Vitals& vitals_;
  const checker::Budget& budget_;
  ChildProcess& child_;
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  const bool isTerminal_ = isatty(STDERR_FILENO) != 0;
  const std::uint64_t dangerousBytes_ = kernel::usableMemory() / 4 * 3;  // The system might soon kill us too.
  std::optional<double> searchStart_;
  double lastShown_ = 0;
};

// SIGINT stays blocked: a terminal may send it to both processes, and the watcher says what it means.
void serve(Channel& channel, checker::Budget& budget, Parcel& diagnostics, Parcel& products,
           const std::function<Products(Supervised&)>& work) noexcept {
  dup2(open("/dev/null", O_WRONLY | O_CLOEXEC), STDOUT_FILENO);
  Supervised supervised(budget, channel.gauge, diagnostics);
  channel.hasDelivered = pack(products, work(supervised));
  _exit(EXIT_FAILURE);
}

// Of a child that has ended of its own accord with nothing to show.
std::string causeOfEnd(int status, const Vitals& vitals) {
  if (vitals.unmodelled.isMade()) {
    return fmt::format("the program {}, and the process that was checking it has ended", vitals.unmodelled.text());
  }
  // The child has said so on standard error, but its standard output is lost.
  if (WIFEXITED(status) && WEXITSTATUS(status) == kBadSourceOrUsage) exitForLackOfMemory("");
  if (WIFEXITED(status)) std::exit(WEXITSTATUS(status));
  if (WTERMSIG(status) != SIGKILL) codegen::dieOf(WTERMSIG(status));
  return checker::kKilled;
}

}  // namespace

// A process that lacks memory cannot finish its step, so it ends there and the watcher gives the verdict.
void Supervised::beginSearch(std::string_view diagnostics) {
  diagnostics_.put(diagnostics);
  ChildProcess::leadGroup();
  static Vitals* vitals = nullptr;
  vitals = &budget.vitals();
  gauge_.start();
  std::set_new_handler([] {
    vitals->hasRunOutOfMemory = true;
    _exit(EXIT_FAILURE);
  });
}

std::variant<Products, CutShort> supervise(const checker::Limits& limits,
                                           const std::function<Products(Supervised&)>& work) {
  const checker::Shared<Channel> channel;
  Vitals& vitals = channel->vitals;
  checker::Budget budget(limits, vitals);
  Parcel diagnostics;
  Parcel products;
  const BlockedSignals signals;
  ChildProcess child([&] { serve(channel[0], budget, diagnostics, products, work); });
  std::optional<int> status = Watcher(limits, channel[0], budget, child).watch(signals);
  child.stop();
  if (vitals.hasRunOutOfMemory) {
    status.reset();
  } else if (channel->hasDelivered) {
    return unpack(products);
  }
  checker::Finding finding{.verdict = checker::Verdict::kIncomplete,
                           .reason = status ? causeOfEnd(*status, vitals) : budget.reason(),
                           .states = vitals.states,
                           .transitions = vitals.transitions,
                           .schedules = vitals.schedules};
  return CutShort{.finding = std::move(finding), .diagnostics = diagnostics.take()};
}

}  // namespace pada::driver
