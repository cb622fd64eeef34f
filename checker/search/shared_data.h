// Whether a step has changed data that another task can reach, wherever that is stored.
//
// Other tasks reach their own stacks, the globals that their code names, and all that pointers lead to from there. Any
// word that could be a pointer is taken for one. The runtime's records are not followed, so a lock, a queue or a list
// of finalizers shares nothing.
#pragma once

#include <llvm/ADT/DenseSet.h>

#include "checker/search/continuations.h"
#include "checker/search/snapshots.h"

namespace pada::checker {

class SharedData {
 public:
  SharedData(const Machine& machine, const Snapshots& snapshots, const Continuations& continuations)
      : machine_(machine), memory_(machine.state.memory), snapshots_(snapshots), continuations_(continuations) {}

  // Right after a step in which no task but `mover` has run. Keeps its `Slot::unfinishedChanges`.
  bool settleChanges(std::uint32_t mover);

 private:
  struct Write {
    Range range;
    bool isKnownChange;
  };

  void collect(std::span<const Range> ranges, bool areKnownChanges);
  bool changesSharedData();  // By the writes collected.
  [[nodiscard]] std::uint64_t digestOfWritten() const;
  [[nodiscard]] bool changesSharedGlobal() const;
  void reachRoots();
  void reach(Range object);
  void follow(std::uint64_t word);
  [[nodiscard]] bool changes(Range object) const;

  // These give an empty range if there is no such object.
  [[nodiscard]] Range globalAround(const char* address) const;
  [[nodiscard]] Range variableAround(const char* address) const;  // Of the mover.
  Range blockAround(const char* address);

  [[nodiscard]] bool isShared(const Global& global) const { return mover_ != 0 || global.isNamedByTasks; }
  [[nodiscard]] Range rangeOf(const Global& global) const;

  const Machine& machine_;
  const Memory& memory_;
  const Snapshots& snapshots_;
  const Continuations& continuations_;

  std::uint32_t mover_ = 0;
  std::vector<Write> writes_;
  std::vector<Range> unscanned_;
  llvm::DenseSet<std::uintptr_t> reached_;
  std::vector<Range> blocks_;
};

}  // namespace pada::checker
