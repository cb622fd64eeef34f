// Which tasks can reach which objects. It does not ask when: two tasks share an object even if they never overlap.
#pragma once

#include "analysis/aliasing.h"

namespace pada::analysis {

// The environment task, or all the tasks of one type.
struct TaskGroup {
  RoutineId body = CallGraph::kEnvironment;
  const tree::Type* type = nullptr;  // Null for the environment task.
  bool mayBeSeveral = false;         // In the whole of one run.
};

struct TaskUse {
  const TaskGroup* group = nullptr;
  Use use;
};

class Sharing {
 public:
  Sharing(const CallGraph& graph, const Aliasing& aliasing);

  // Those that the program can create, after the environment task.
  [[nodiscard]] llvm::ArrayRef<TaskGroup> groups() const { return groups_; }

  // Who may use it under any name, in the order of the groups. Giving an object its first value is no use of it.
  [[nodiscard]] std::vector<TaskUse> usersOf(LocationId location) const;
  // Two tasks may use the same object. Those that each have their own variable in a call of one subprogram do not.
  [[nodiscard]] bool isShared(LocationId location) const;
  [[nodiscard]] bool isShared(const tree::Object& object) const;

 private:
  [[nodiscard]] std::vector<TaskUse> usersOfAny(llvm::ArrayRef<LocationId> locations) const;

  const CallGraph& graph_;
  const Aliasing& aliasing_;
  std::vector<TaskGroup> groups_;
  std::vector<llvm::SmallVector<TaskUse, 2>> users_;  // Of each location.
  llvm::SmallVector<TaskUse, 2> usersOfAnything_;
};

}  // namespace pada::analysis
