// A chain of waits is followed with the lock of each task held, so a cycle is seen whole at one moment. A task that is
// waited for cannot end before its waiter's lock is free, which keeps its record alive.
#include "runtime/tasking/wait_cycles.h"

#include <algorithm>
#include <mutex>
#include <new>
#include <set>
#include <span>
#include <unordered_set>
#include <vector>

#include "runtime/tasking/calls.h"
#include "runtime/tasking/object_lock.h"
#include "runtime/tasking/task_table.h"

namespace pada::tasking {
namespace {

using ContendersGuard = std::unique_lock<decltype(contendersLock)>;
using TaskGuard = std::unique_lock<decltype(Task::lock)>;

template <typename Lock>
std::unique_lock<Lock> tryLock(Lock& lock) {
  return lock.tryLock() ? std::unique_lock(lock, std::adopt_lock) : std::unique_lock<Lock>();
}

// With the task's lock held. A timeout or a trigger may end a wait, and then it is no part of a cycle.
Task* awaitedBy(const Task& task, ContendersGuard& contenders) {
  if (!task.parked) {
    return nullptr;
  }
  if (task.activity == Activity::kLocking) {
    if (!contenders.owns_lock()) {
      contenders = tryLock(contendersLock);
    }
    return contenders.owns_lock() ? absentHolderOf(*static_cast<const ProtectedObject*>(task.awaited)) : nullptr;
  }
  if (task.activity != Activity::kCalling || task.innermostTrigger != nullptr) {
    return nullptr;
  }
  const auto& call = *static_cast<const Call*>(task.awaited);
  const bool isEndless = call.alarm.state == kernel::Timer::State::kIdle;
  return isEndless && targetsTask(call) ? static_cast<Task*>(call.target.owner) : nullptr;
}

class CycleSearch {
 public:
  bool visit(Task& task) {
    const std::lock_guard guard(task.lock);
    if (task.queuedCalls != 0 || (task.parked && task.activity == Activity::kLocking)) {
      kernel::noteWaitForStrand();
    }
    try {
      followFrom(task);
    } catch (const std::bad_alloc&) {  // It must not escape the walk, which holds locks.
      return false;
    }
    return true;
  }

  std::string report;

 private:
  // Other locks are only tried. What is missed so is found by a later search.
  void followFrom(Task& first) {
    ContendersGuard contenders;
    Task* next = awaitedBy(first, contenders);
    if (next == nullptr || isFollowed_.contains(&first)) {
      return;
    }
    std::vector<TaskGuard> guards;
    std::vector<const Task*> chain{&first};
    for (; next != nullptr; next = awaitedBy(*next, contenders)) {
      if (next == &first || isFollowed_.contains(next)) {
        describe({std::ranges::find(chain, next), chain.end()});
        return;
      }
      TaskGuard guard = tryLock(next->lock);
      if (!guard.owns_lock()) {
        return;
      }
      guards.push_back(std::move(guard));
      chain.push_back(next);
      isFollowed_.insert(next);
    }
  }

  void describe(std::span<const Task* const> cycle) {
    static auto* const reported = new std::set<std::pair<const Task*, const Site*>>;
    if (cycle.empty()) {
      return;
    }
    const Task* least = *std::ranges::min_element(cycle);
    if (!reported->emplace(least, least->waitSite).second) {
      return;
    }
    TaskTable table;
    for (auto member = cycle.rbegin(); member != cycle.rend(); ++member) {
      table.addAbove(**member);
    }
    report += cycle.size() == 1 ? "pada: deadlock: this task waits for itself, while others go on\n"
                                : "pada: deadlock: these tasks wait for each other, while others go on\n";
    report += table.text();
  }

  std::unordered_set<const Task*> isFollowed_;
};

}  // namespace

std::string findWaitCycles() {
  CycleSearch search;
  forEachTask([&](Task& task) { return search.visit(task); });
  return std::move(search.report);
}

}  // namespace pada::tasking
