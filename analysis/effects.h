// What the task that executes a routine may do until the routine ends, through calls of every kind.
//
// That includes the barriers and entry bodies that it serves for others. It leaves out what other tasks do meanwhile,
// such as those that it activates and the accept statements that it calls, except to the parameters that it passes.
// Nor are these effects: raising an exception, the tests for abort and for room on the stack, and elaboration checks.
#pragma once

#include "analysis/aliasing.h"

namespace pada::analysis {

enum class Answer : std::uint8_t {
  kNo,
  kUnknown,  // There is no chain of calls to show for it, but foreign code or a callback may do it.
  kYes,      // A chain of calls leads to it, which is not to say that some execution takes that chain.
};

struct Effects {
  // In ascending order, and without the variables that come and go within the routine. A parameter that is passed by
  // reference is listed as itself. Two lists that have nothing in common may overlap, so ask `mayConflict`.
  std::vector<LocationId> reads;
  std::vector<LocationId> writes;
  // If so, the lists are not all.
  bool readsAnything = false;
  bool writesAnything = false;

  bool usesAtomicOrVolatile = false;
  // It may start a protected action, which waits for the object's lock, and for ever if the task holds that already.
  bool callsProtected = false;
  Answer blocks = Answer::kNo;  // As `isPotentiallyBlocking` has it.
  Answer callsCurrentTask = Answer::kNo;
};

class EffectAnalysis {
 public:
  explicit EffectAnalysis(const CallGraph& graph) : graph_(graph), aliasing_(graph) {}

  // Each takes time in proportion to what the routine reaches, and remembers nothing.
  [[nodiscard]] Effects of(RoutineId routine) const;
  // Of an entry, they are those of a call. A subprogram that is not in the call graph may do anything. Those of a
  // dispatching call are those of its RoutineKind::kDispatch.
  [[nodiscard]] Effects of(const tree::Subprogram& subprogram) const;

  // These allow for every other name that the object, or a part of it, may have.
  [[nodiscard]] bool mayRead(const Effects& effects, const tree::Object& object) const;
  [[nodiscard]] bool mayWrite(const Effects& effects, const tree::Object& object) const;
  // One may write what the other reads or writes.
  [[nodiscard]] bool mayConflict(const Effects& one, const Effects& other) const;

  [[nodiscard]] const Aliasing& aliasing() const { return aliasing_; }

 private:
  [[nodiscard]] bool outlives(LocationId location, RoutineId routine) const;
  [[nodiscard]] bool overlap(llvm::ArrayRef<LocationId> some, llvm::ArrayRef<LocationId> others) const;

  const CallGraph& graph_;
  Aliasing aliasing_;
};

}  // namespace pada::analysis
