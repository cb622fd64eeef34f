#include "checker/search/budget.h"

#include <fmt/core.h>
#include <unistd.h>

#include <fstream>

#include "checker/search/intern_table.h"

namespace pada::checker {
namespace {

// Numbers of states and of table entries have 32 bits. The margin is for what comes between two reviews.
constexpr std::uint64_t kMostBytes = InternTable::kCapacity / 8 * 7;

std::uint64_t memoryOfMachine() {
  std::uint64_t bytes = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  if (std::uint64_t quota = 0; std::ifstream("/sys/fs/cgroup/memory.max") >> quota) bytes = std::min(bytes, quota);
  return bytes;
}

}  // namespace

Budget::Budget(Limits limits, Vitals& vitals) : limits_(limits), vitals_(vitals) {
  limits_.bytes = std::min(limits.bytes ? *limits.bytes : memoryOfMachine() / 2, kMostBytes);
}

void Budget::review(std::uint64_t states, std::uint64_t transitions, std::uint64_t bytes) {
  vitals_.states = states;
  vitals_.transitions += transitions;
  vitals_.bytes = bytes;
  if (limits_.states && states > *limits_.states) vitals_.requestStop(Vitals::Stop::kStates);
  if (bytes > mostBytes()) vitals_.requestStop(Vitals::Stop::kMemory);
}

std::string Budget::reason() const {
  using enum Vitals::Stop;
  switch (vitals_.stop.load()) {
    case kTime: return fmt::format("the search reached its limit of {} s (--max-time)", *limits_.seconds);
    case kStates: return fmt::format("the search passed its limit of {} states (--max-states)", *limits_.states);
    case kMemory: return fmt::format("the search reached its limit of {} MiB (--max-memory)", mostBytes() >> 20);
    default: return "the search was interrupted";
  }
}

}  // namespace pada::checker
