#include "checker/machine/wait_cycles.h"

#include <algorithm>

namespace pada::checker {
namespace {

using Tasks = std::vector<std::uint32_t>;

// Of a task in a call: the one task that it cannot go on without, if there is one.
const abi::Task* calleeOf(const Slot& slot) {
  if (!slot.isLive()) return nullptr;
  if (slot.isLockedOut()) return slot.pause.object->owner;
  if (slot.phase != Phase::kParked || !slot.isInCall()) return nullptr;
  const auto& call = *static_cast<const abi::Call*>(slot.task().awaited);
  return tasking::targetsTask(call) ? static_cast<const abi::Task*>(call.target.owner) : nullptr;
}

// It needs every one of them.
Tasks awaitedBy(const State& state, std::uint32_t task) {
  const Slot& slot = state.slot(task);
  if (const abi::Task* callee = calleeOf(slot)) return {state.numberOf(*callee)};
  Tasks awaited;
  for (std::uint32_t other = 0; slot.isLive() && slot.phase == Phase::kParked && other < state.taskCount(); ++other) {
    if (!state.slot(other).isLive()) continue;
    const abi::Task& self = slot.task();
    const abi::Task& each = state.slot(other).task();
    const bool activates = self.activity == tasking::Activity::kActivating && each.activator == &self;
    const bool awaits = self.activity == tasking::Activity::kAwaiting && each.master == self.awaited && !each.isDaemon;
    if (activates || awaits) awaited.push_back(other);
  }
  return awaited;
}

class CycleSearch {
 public:
  CycleSearch(const State& state, llvm::function_ref<bool(std::uint32_t)> isTrapped)
      : state_(state), isTrapped_(isTrapped), isSeen_(state.taskCount()) {}

  // After true, the path is the cycle.
  bool findsCycleFrom(std::uint32_t task) {
    if (const auto again = std::ranges::find(path, task); again != path.end()) {
      path.erase(path.begin(), again);
      return true;
    }
    if (isSeen_[task] || !isTrapped_(task)) return false;
    isSeen_[task] = true;
    path.push_back(task);
    for (const std::uint32_t next : awaitedBy(state_, task)) {
      if (findsCycleFrom(next)) return true;
    }
    path.pop_back();
    return false;
  }

  Tasks path;

 private:
  const State& state_;
  llvm::function_ref<bool(std::uint32_t)> isTrapped_;
  std::vector<bool> isSeen_;
};

}  // namespace

// Masters and activations form a tree, so every cycle has a call on a task that is itself blocked.
Tasks findWaitCycle(const State& state, llvm::function_ref<bool(std::uint32_t)> isTrapped) {
  std::optional<CycleSearch> search;
  for (std::uint32_t task = 0; task < state.taskCount() && !state.header().hasFinished; ++task) {
    const abi::Task* callee = calleeOf(state.slot(task));
    if (callee == nullptr || state.slot(state.numberOf(*callee)).canMove()) continue;
    if (!search) search.emplace(state, isTrapped);
    if (search->findsCycleFrom(task)) return search->path;
  }
  return {};
}

Tasks findWaitCycleThrough(const State& state, std::uint32_t task) {
  const auto always = [](std::uint32_t) { return true; };
  CycleSearch search(state, always);
  return search.findsCycleFrom(task) && search.path.front() == task ? search.path : Tasks();
}

bool mayBeInterrupted(const State& state, std::uint32_t task) {
  const Slot& slot = state.slot(task);
  if (!slot.isLive()) return true;
  const auto isFinite = [](const kernel::Timer* timer) { return timer->key != kernel::kEndOfTime; };
  if (std::ranges::any_of(slot.armedTimers(), isFinite)) return true;
  for (const abi::Task* each = &slot.task();; each = each->master->owner) {
    if (each->innermostTrigger != nullptr || each->isDaemon) return true;
    if (each->master == nullptr) return false;
  }
}

}  // namespace pada::checker
