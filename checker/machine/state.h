// The state that is in the machine's memory, as seen between steps.
#pragma once

#include <optional>
#include <vector>

#include "checker/finding.h"
#include "checker/machine/memory.h"
#include "checker/machine/slot.h"
#include "checker/options.h"

namespace pada::checker {

class State {
 public:
  State(Memory& addresses, Time time) : memory(addresses), time_(time) {}

  Memory& memory;

  [[nodiscard]] Header& header() const { return *reinterpret_cast<Header*>(memory.region(Memory::kHeader)); }
  [[nodiscard]] std::uint16_t taskCount() const { return memory.taskCount(); }
  [[nodiscard]] Slot& slot(std::uint32_t task) const {
    return *reinterpret_cast<Slot*>(memory.region(Memory::taskRegion(task)));
  }
  [[nodiscard]] std::uint32_t numberOf(const kernel::Strand& strand) const {
    return Memory::taskOf(memory.regionOf(&strand));
  }
  void* occupy(std::uint32_t task, std::size_t recordSize) const;  // Blanks the slot, and returns the record's place.

  // Those of tasks, and of timers that can fire without time passing.
  void addMoves(std::vector<Move>& moves) const;
  // With ordered time: the earliest of the timers that are not yet due.
  void addLaterMoves(std::vector<Move>& moves) const;
  // For a state with neither kind: a move that changes nothing, if a task rests until the end of time.
  void addRest(std::vector<Move>& moves) const;
  // Protected functions that overlap. The manual allows them, but a program cannot count on them.
  void addOptionalMoves(std::vector<Move>& moves) const;

  // Two tasks that are about to make conflicting accesses.
  [[nodiscard]] std::optional<std::pair<std::uint32_t, std::uint32_t>> findRace() const;
  [[nodiscard]] bool isWaiting(std::uint32_t task) const;  // In an entry call, or between Want and Got.

 private:
  Time time_;
};

}  // namespace pada::checker
