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
void alertAncestors(const Task& witness);

// Visits the master's dependents and all of theirs, newest and outermost first, for as long as `visit` returns true.
// Needs the family lock of the master's owner. It does not recurse, since tasks may nest deeper than a stack allows.
template <typename Visit>
bool forEachDependent(Master& root, Visit visit) {
  bool goesOn = true;
  Master* master = &root;
  for (Task* task = root.newestDependent; (goesOn && task != nullptr) || master != &root;) {
    if (goesOn && task != nullptr) {
      goesOn = visit(*task);
      task->familyLock.lock();
      if (task->mastersWithDependents == nullptr) {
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

}  // namespace pada::tasking
