#include "checker/search/budget.h"

#include <fmt/core.h>
#include <unistd.h>

#include <csignal>
#include <fstream>

#include "checker/search/intern_table.h"

namespace pada::checker {
namespace {

constexpr double kSecondsBetweenUpdates = 0.25;
constexpr const char* kClearLine = "\r\x1b[K";

// Numbers of states and of table entries have 32 bits. The margin is for what comes between two reviews.
constexpr std::uint64_t kMostBytes = InternTable::kCapacity / 8 * 7;

std::uint64_t memoryOfMachine() {
  std::uint64_t bytes = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  if (std::uint64_t quota = 0; std::ifstream("/sys/fs/cgroup/memory.max") >> quota) bytes = std::min(bytes, quota);
  return bytes;
}

}  // namespace

Budget::Budget(Limits limits) : limits_(limits), showingProcess_(isatty(STDERR_FILENO) != 0 ? getpid() : 0) {
  limits_.bytes = std::min(limits.bytes ? *limits.bytes : memoryOfMachine() / 2, kMostBytes);
  instance = this;
  std::signal(SIGINT, onInterrupt);
}

Budget::~Budget() {
  std::signal(SIGINT, SIG_DFL);
  if (lastShown_ != 0) std::fputs(kClearLine, stderr);
}

// A second Ctrl-C ends the process, in case a step is stuck in foreign code.
void Budget::onInterrupt(int signal) {
  instance->cause_->store(Cause::kInterrupt);
  std::signal(signal, SIG_DFL);
}

void Budget::review(const Spent& spent) {
  const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  if (isExhausted()) return;
  if (limits_.seconds && seconds > *limits_.seconds) cause_->store(Cause::kTime);
  if (limits_.states && spent.states > *limits_.states) cause_->store(Cause::kStates);
  if (spent.bytes > *limits_.bytes) cause_->store(Cause::kMemory);
  if (showingProcess_ == 0 || seconds < lastShown_ + kSecondsBetweenUpdates || getpid() != showingProcess_) return;
  lastShown_ = seconds;
  const std::string done = spent.states != 0 ? fmt::format("{} states, {} MiB", spent.states, spent.bytes >> 20)
                                             : fmt::format("{} schedules", spent.schedules);
  fmt::print(stderr, "{}checking: {}, {} transitions, {:.0f} s", kClearLine, done, spent.transitions, seconds);
}

std::string Budget::reason() const {
  switch (cause_->load()) {
    case Cause::kTime: return fmt::format("the search reached its limit of {} s (--max-time)", *limits_.seconds);
    case Cause::kStates: return fmt::format("the search passed its limit of {} states (--max-states)", *limits_.states);
    case Cause::kMemory:
      return fmt::format("the search reached its limit of {} MiB (--max-memory)", *limits_.bytes >> 20);
    default: return "the search was interrupted";
  }
}

}  // namespace pada::checker
