// The native stacks of suspended tasks, interned by what they mean: the first stack seen with a meaning serves for all.
//
// A continuation also has a footprint: all the trailing accesses with which any step has arrived at it. They are kept
// here and not in the state, where they would tell a loop's first round from the later ones. But a conflict between two
// such unions may be one that no schedule has, as when a pointer differs between arrivals. So a site that seems to
// conflict is first made exact: its accesses become part of the meaning.
#pragma once

#include "checker/machine/machine.h"
#include "checker/search/intern_table.h"

namespace pada::checker {

class Continuations final : public StackKeeper {
 public:
  Continuations(Machine& machine, const std::vector<bool>& isExact) : machine_(machine), isExact_(isExact) {}

  // For a task that has just run. Sets its slot's `continuation`.
  void save(std::uint32_t task);
  Fiber restore(std::uint32_t continuation) override;

  // Every live value of the task's native stack is among these.
  [[nodiscard]] std::span<const std::uint64_t> wordsOf(Id continuation) const {
    return elementsOf<std::uint64_t>(stacks_.key(continuation));
  }

  // As of the last `settle`, so that it does not depend on how the workers share a level of the search.
  [[nodiscard]] Id footprintOf(Id continuation) const { return recordOf(continuation).settled; }
  [[nodiscard]] Accesses accessesOf(Id footprint) const { return elementsOf<Access>(footprints_.key(footprint)); }

  // Between levels. True if a footprint has grown that states were already tested with.
  bool settle();

  [[nodiscard]] std::size_t bytesUsed() const { return stacks_.bytesUsed() + footprints_.bytesUsed(); }
  void growIfCrowded();

 private:
  // The stack's bytes follow.
  struct Record {
    Id settled;
    std::atomic<Id> growing;
    Id nextGrown;
    std::uint32_t level;  // In which it was first seen.
    std::uint32_t task;
    std::uint32_t stackSize;
    std::uint32_t frameDepth;  // Of the innermost frame below the top of the stack, or zero.
  };
  struct Progress {
    std::atomic<Id> firstGrown;
    std::uint32_t level;
  };

  [[nodiscard]] Record& recordOf(Id id) const { return *reinterpret_cast<Record*>(stacks_.payload(id)); }
  void addToFootprint(Id continuation, const Footprint& trailing);

  Machine& machine_;
  const std::vector<bool>& isExact_;  // By site.
  InternTable stacks_;
  InternTable footprints_;
  Shared<Progress> progress_;
  std::vector<std::uint64_t> words_;
  Footprint merged_;
};

}  // namespace pada::checker
