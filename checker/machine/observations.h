// What any worker has come across, in any state.
#pragma once

#include <atomic>

#include "checker/mapping.h"
#include "checker/program.h"

namespace pada::checker {

// A set of the names in `Slot::call`. Once it is crowded, it holds them all.
class CallSet {
 public:
  void add(std::uint64_t call) {
    for (std::size_t probe = 0; call != 0 && probe < kMostProbes; ++probe) {
      std::atomic<std::uint64_t>& cell = cells_[(call + probe) % kCells];
      std::uint64_t found = cell.load(std::memory_order_relaxed);
      if (found == call || (found == 0 && (cell.compare_exchange_strong(found, call) || found == call))) return;
    }
  }

  [[nodiscard]] bool contains(std::uint64_t call) const {
    for (std::size_t probe = 0; probe < kMostProbes; ++probe) {
      const std::uint64_t found = cells_[(call + probe) % kCells];
      if (found == call || found == 0) return found == call;
    }
    return true;
  }

 private:
  static constexpr std::size_t kCells = std::size_t{1} << 18;
  static constexpr std::size_t kMostProbes = 64;

  Shared<std::atomic<std::uint64_t>> cells_{kCells};
};

struct Observations {
  static constexpr std::size_t kExitStatuses = 256;

  explicit Observations(const Program& program) : reached(program.marks.size()) {}

  Shared<std::uint8_t> reached;
  Shared<std::uint8_t> exitStatuses{kExitStatuses};
  Shared<std::uint8_t> sampledRange;
  CallSet servedCalls;
};

}  // namespace pada::checker
