// The tree of tasks and their masters, and the terminate alternative (RM 9.3).
//
// A dependent's record stays in its master's list until the master is left, or it has both terminated and been
// released. A live dependent keeps every ancestor, and every master between them, in existence.
#pragma once

#include "runtime/tasking/task.h"

namespace pada::tasking {

void addDependent(Task& task);
void countOutDependent(Task& task);  // Its last act: the record may be freed at any time after this.
void releaseDependent(Task& task);

// Awaits the master's dependents, aborting them if an abort of `self` is due or becomes so.
void awaitDependents(Task& self, Master& master);
void freeDependents(Task& self, Master& master);

// Tells the masters that care that `self` is at an open terminate alternative, or is a daemon. Takes `self.lock` held
// and returns with it released.
void announceIdleness(Task& self);

// With its lock held, ends the task's time as a witness, if it is one. The result is for `alertAncestors`.
inline std::uint32_t dischargeWitness(Task& task) {
  task.isWitness = false;
  return std::exchange(task.watchingMasters, 0);
}

void alertAncestors(const Task& witness, std::uint32_t watchingMasters);

// Visits the master's dependents and all of theirs, newest and outermost first, for as long as `visit` returns true.
// Needs the family lock of the master's owner. It does not recurse, since tasks may nest deeper than a stack allows.
//
// After each visit `entersFamily` is asked, with the task's family lock held, whether its own dependents are wanted.
template <typename Visit, typename Enters>
bool forEachDependent(Master& root, Visit visit, Enters entersFamily) {
  bool goesOn = true;
  Master* master = &root;
  for (Task* task = root.newestDependent; (goesOn && task != nullptr) || master != &root;) {
    if (goesOn && task != nullptr) {
      goesOn = visit(*task);
      task->familyLock.lockNested();
      if (task->mastersWithDependents == nullptr || !entersFamily(*task)) {
        task->familyLock.unlock();
        task = task->olderSibling;
      } else {
        master = task->mastersWithDependents;
        task = master->newestDependent;
      }
    } else if (goesOn && master->nextWithDependents != nullptr) {
      master = master->nextWithDependents;
      task = master->newestDependent;
    } else {
      Task& owner = *master->owner;
      master = owner.master;
      task = owner.olderSibling;
      owner.familyLock.unlock();
    }
  }
  return goesOn;
}

template <typename Visit>
bool forEachDependent(Master& root, Visit visit) {
  return forEachDependent(root, visit, [](const Task&) { return true; });
}

}  // namespace pada::tasking
