#include "checker/search/budget.h"

#include <fmt/core.h>
#include <sys/resource.h>

#include "checker/search/intern_table.h"
#include "codegen/host/address_space.h"
#include "runtime/kernel/machine_limits.h"

namespace pada::checker {
namespace {

// Numbers of states and of table entries have 32 bits. The margin is for what comes between two reviews.
constexpr std::uint64_t kMostBytes = InternTable::kCapacity / 8 * 7;

// Of what `ulimit -v` leaves. The rest is for what is not counted, so that the search can still sum up when it stops.
std::uint64_t shareOfAddressSpace() { return codegen::roomFor(codegen::Use::kAny, 2 * kMostBytes) / 4 * 3; }

bool areFilesLimited() {
  rlimit limit{};
  return getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur < InternTable::kCapacity;
}

}  // namespace

Budget::Budget(Limits limits, Vitals& vitals) : limits_(limits), vitals_(vitals) {
  mostBytesInAll_ = std::min(limits.bytes ? *limits.bytes : kernel::usableMemory() / 2, kMostBytes);
  limits_.bytes = std::min(mostBytesInAll_, shareOfAddressSpace());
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
  std::string lackOfMemory = codegen::describeLackOfMemory("the search");
  if (vitals_.hasRunOutOfMemory) {
    return lackOfMemory + (areFilesLimited() ? ", or a larger table than 'ulimit -f' allows" : "");
  }
  if (vitals_.stop == kMemory && mostBytes() < mostBytesInAll_) return lackOfMemory;
  switch (vitals_.stop.load()) {
    case kTime: return fmt::format("the search reached its limit of {} s (--max-time)", *limits_.seconds);
    case kStates: return fmt::format("the search passed its limit of {} states (--max-states)", *limits_.states);
    case kMemory: return fmt::format("the search reached its limit of {} MiB (--max-memory)", mostBytes() >> 20);
    default: return "the search was interrupted";
  }
}

}  // namespace pada::checker
