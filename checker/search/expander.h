// From one state to all that follow it.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include "checker/search/continuations.h"
#include "checker/search/snapshots.h"

namespace pada::checker {

struct Transition {
  Move move;
  const Choices& choices;
  const std::optional<Fault>& fault;
  Bytes successor;  // Empty after a fault.
  bool prints;
  bool changesSharedState;
};

class Expander {
 public:
  Expander(Machine& machine, Snapshots& snapshots, const std::vector<bool>& isExact);
  Expander(const Expander&) = delete;
  Expander& operator=(const Expander&) = delete;
  ~Expander() { machine_.keeper = nullptr; }

  [[nodiscard]] Continuations& continuations() { return continuations_; }

  // Puts the state in the machine's memory. It is there again after each transition.
  void load(Bytes state) { snapshots_.load(state); }
  // Visits the transitions from the loaded state for as long as `visit` returns true. False if there are none.
  bool expand(llvm::function_ref<bool(const Transition&)> visit);

 private:
  struct Trailing {
    std::uint32_t task;
    Id footprint;
  };

  void compareTrailingAccesses();
  void compareEnclosedAccesses(std::uint32_t task, const Footprint& enclosed);
  bool make(Move move, llvm::function_ref<bool(const Transition&)> visit);

  Machine& machine_;
  Snapshots& snapshots_;
  Continuations continuations_;
  std::vector<Move> moves_;
  Choices choices_;
  std::vector<Trailing> trailing_;
  std::vector<std::uint64_t> comparedPairs_;  // A cache.
  Footprint enclosedByOthers_;
  Footprint enclosedByMover_;
  bool onlySpins_ = false;
};

}  // namespace pada::checker
