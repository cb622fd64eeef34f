// From one state to all that follow it.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include "checker/search/continuations.h"
#include "checker/search/graph.h"
#include "checker/search/shared_data.h"
#include "checker/search/snapshots.h"

namespace pada::checker {

struct Transition {
  Move move;
  const Choices& choices;
  const std::optional<Fault>& fault;
  Bytes successor;  // Empty after a fault.
  unsigned flags;   // An Edge's.
  bool isOptional;  // See State::addOptionalMoves.
};

class Expander {
 public:
  using Visit = llvm::function_ref<bool(const Transition&)>;

  Expander(Machine& machine, Snapshots& snapshots, const std::vector<bool>& isExact);
  Expander(const Expander&) = delete;
  Expander& operator=(const Expander&) = delete;
  ~Expander() { machine_.stepper.keeper = nullptr; }

  [[nodiscard]] Continuations& continuations() { return continuations_; }

  // Puts the state in the machine's memory. It is there again after each transition.
  void load(Bytes state) { snapshots_.load(state); }
  // Visits the transitions from the loaded state for as long as `visit` returns true. False if all are optional.
  // Ordered time passes if nothing else can happen, or if `passesTime`.
  bool expand(bool passesTime, Visit visit);

 private:
  void compareTrailingAccesses();
  void compareWithTrailingAccesses(Accesses accesses);
  void compareLastAccesses(std::uint32_t ended, const StepResult& result);
  void compareAccessesOfStep(Move move, const StepResult& result);
  [[nodiscard]] unsigned flagsOf(const StepResult& result);
  bool make(Move move, unsigned flags, bool isOptional, Visit visit);

  Machine& machine_;
  Snapshots& snapshots_;
  Continuations continuations_;
  SharedData sharedData_;
  std::vector<Move> moves_;
  Choices choices_;
  std::vector<Id> footprints_;                // Of the loaded state, by task.
  std::vector<Id> trailing_;                  // Those of them that there are.
  std::vector<std::uint64_t> comparedPairs_;  // A cache.
  Footprint enclosedByOthers_;
  Footprint enclosedByMover_;
};

}  // namespace pada::checker
