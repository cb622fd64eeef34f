// What the tasks have touched in one step: for conflicts, and for whether the step has changed anything.
#pragma once

#include <string>
#include <vector>

#include "checker/machine/footprint.h"
#include "runtime/abi.h"

namespace pada::checker {

class AccessLog {
 public:
  explicit AccessLog(std::size_t siteCount) : trailing_(kMostTasks), lastLogged_(siteCount) {}

  // ---- While the step is made. Until a task runs, accesses are a timer's.

  void beginStep();
  void beginRun(std::uint32_t task, const abi::TaskHeader& record, bool isMover);
  void add(Range range, std::uint32_t site, bool isWrite, bool isHidden);
  void noteWake(std::uint32_t woken);
  void noteSignal() { hasWoken_ = true; }  // Like a wake, but it orders nothing.
  // Just before a write. In an indivisible section only the last value counts.
  void noteWrite(Range range, bool isIndivisible);
  // Likewise, to a component that only protected actions reach. Only the action's last value counts.
  void noteGuardedWrite(Range range);
  void endRun();
  void endStep();

  // ---- Afterwards. Footprints are normalized.

  // The task's accesses since its last synchronization. Nothing orders them before what other tasks do next.
  [[nodiscard]] const Footprint& trailingOf(std::uint32_t task) const { return trailing_[task]; }
  // The accesses of the operation that began the step.
  [[nodiscard]] const Footprint& enclosed() const { return enclosed_; }
  [[nodiscard]] const Footprint& invariantReads() const { return invariantReads_; }
  // Where a value was replaced by another, if only for a moment.
  [[nodiscard]] const std::vector<Range>& changed() const { return changed_; }
  // Where only a comparison with the state before can tell.
  [[nodiscard]] const std::vector<Range>& written() const { return written_; }
  // Whether those writes belong to a protected action that is still under way.
  [[nodiscard]] bool isActionUnfinished() const { return isActionUnfinished_; }

 private:
  [[nodiscard]] Footprint& footprintFor(bool isHidden);
  void settleWrite();

  std::vector<Footprint> trailing_;  // By task.
  std::vector<std::uint32_t> tasksLogged_;
  Footprint enclosed_;
  Footprint invariantReads_;
  std::vector<std::uint32_t> lastLogged_;  // By site: where in a footprint to try merging.

  std::vector<Range> changed_;
  std::vector<Range> written_;
  const abi::ProtectedObject* firstGuard_ = nullptr;  // Held at the run's first guarded write.
  bool isActionUnfinished_ = false;
  Range pendingWrite_;
  std::string overwritten_;

  // The run.
  std::uint16_t task_ = kTimers;
  const abi::TaskHeader* record_ = nullptr;
  const abi::ProtectedObject* heldAtStart_ = nullptr;
  bool isMover_ = true;
  bool hasWoken_ = false;
  std::size_t firstNotHandedOver_ = 0;
};

}  // namespace pada::checker
