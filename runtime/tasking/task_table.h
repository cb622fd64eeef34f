// What each task waits for, as the rows of a report.
#pragma once

#include <deque>
#include <mutex>
#include <string>

#include "runtime/tasking/dependents.h"

namespace pada::tasking {

// Visits every task, the newest first, for as long as `visit` returns true. It may be called while they run, from a
// thread that is none of theirs.
template <typename Visit>
void forEachTask(Visit visit) {
  Task& environment = *partition.environment;
  {
    const std::lock_guard guard(environment.familyLock);
    for (Master* master = environment.mastersWithDependents; master != nullptr; master = master->nextWithDependents) {
      if (!forEachDependent(*master, visit)) {
        return;
      }
    }
  }
  visit(environment);
}

// Keeps the rows that were added last, and counts the rest.
class TaskTable {
 public:
  explicit TaskTable(std::size_t mostRows = 1000) : mostRows_(mostRows) {}

  void addAbove(const Task& task);  // With the task's lock held. It throws nothing.
  [[nodiscard]] std::string text() const;

 private:
  struct Row {
    std::string task;
    std::string position;
    std::string state;
  };

  static Row rowFor(const Task& task);

  std::size_t mostRows_;
  std::deque<Row> rows_;
  std::size_t omitted_ = 0;
};

}  // namespace pada::tasking
