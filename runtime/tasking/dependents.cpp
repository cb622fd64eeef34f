// A select with a terminate alternative costs nothing extra; the waiting master does the work.
//
// A task counts as a server from its first terminate alternative on. A master looks at its dependents only when all
// that are live are servers. If it finds one that is busy, it makes that one its witness and sleeps: the set cannot
// terminate until the witness becomes idle or ends, and the witness says when it does.
//
// Servers that take turns to be busy would have a look at all of them follow each turn. So once a few looks have
// failed, a master rests after each long one, for many times as long as it took.
#include "runtime/tasking/dependents.h"

#include <algorithm>
#include <mutex>

#include "runtime/tasking/abort.h"
#include "runtime/tasking/delays.h"
#include "runtime/tasking/lifetime.h"
#include "runtime/tasking/local_note.h"
#include "support/check.h"

namespace pada::tasking {
namespace {

constexpr std::uint64_t kLooksWithoutRest = 4;
constexpr std::int64_t kLongestLookWithoutRest = 64;  // In tasks examined.
constexpr Nanoseconds kRestPerTaskExamined = 2'000;

bool needsALook(const Master& master) { return !master.hasWitness && master.liveDependents == master.liveServers; }

// With the owner's family lock held, which keeps it from leaving the master.
void signalIfDue(const Master& master) {
  PADA_CHECK_IF_SANITIZED(master.owner->familyLock.isHeld(),
                          "a master's counts are read under its owner's family lock");
  PADA_CHECK_IF_SANITIZED(master.liveServers <= master.liveDependents, "every live server is a live dependent");
  if (master.isAwaited && (master.liveDependents == 0 || needsALook(master))) {
    Task& owner = *master.owner;
    owner.lock.lock();
    owner.signalled = true;
    if (unlockAndClaim(owner)) {
      if (master.liveDependents == 0) {
        kernel::resume(owner);
      } else {
        kernel::resumeLater(owner);
      }
    }
  }
}

void unlinkAndFree(Task& task) {
  if (task.newerSibling != nullptr) {
    task.newerSibling->olderSibling = task.olderSibling;
  } else {
    task.master->newestDependent = task.olderSibling;
  }
  if (task.olderSibling != nullptr) {
    task.olderSibling->newerSibling = task.newerSibling;
  }
  task.familyLock.lockNested();  // Waits for an aborter that is still at work on it.
  task.familyLock.unlock();
  freeTask(task);
}

// With the task's lock held.
bool isIdle(const Task& task) {
  PADA_CHECK_IF_SANITIZED(task.lock.isHeld(), "a task's idleness is read under its lock");
  return task.stage == Stage::kTerminated || task.isDaemon ||
         (task.accepting && task.terminateIsOpen && task.abortLevel == kNotAborted);
}

// With the task's lock held.
void makeWitness(Task& task, const Master& watcher) {
  std::uint32_t distance = 1;
  for (const Master* master = task.master; master != &watcher; master = master->owner->master) {
    ++distance;
  }
  task.isWitness = true;
  task.watchingMasters = std::max(task.watchingMasters, distance);
}

// The tasks are examined one at a time, so one pass could miss a call from a later task to an earlier. The second finds
// out whether each has stayed idle since the first, in which case there was a moment when all were idle together.
bool allAreIdle(Master& master, std::int64_t& examined) {
  const auto markOrWatch = [&](Task& task) {
    const std::lock_guard guard(task.lock);
    const bool idle = isIdle(task);
    task.idleFor = idle ? &master : nullptr;
    if (!idle) {
      makeWitness(task, master);
    }
    ++examined;
    return idle;
  };
  const auto isStillMarked = [&](Task& task) {
    const std::lock_guard guard(task.lock);
    return isIdle(task) && task.idleFor == &master;
  };
  while (forEachDependent(master, markOrWatch)) {
    if (forEachDependent(master, isStillMarked)) {
      return true;
    }
  }
  return false;
}

// All complete together, so none is woken until none is callable. One that a task from outside the master has called
// meanwhile is spared, and becomes the witness.
void chooseTerminateAlternatives(Master& master) {
  forEachDependent(master, [&](Task& task) {
    const std::lock_guard guard(task.lock);
    if (!isIdle(task)) {
      makeWitness(task, master);
      return true;
    }
    task.choseTerminate = true;
    if (task.isDaemon) {
      requestAbort(task, kWholeTask);
    } else {
      lowerAbortLevel(task, kWholeTask);
    }
    return true;
  });
  forEachDependent(master, [](Task& task) {
    task.lock.lock();
    unlockAndWake(task);
    return true;
  });
}

// It only puts off what any schedule may put off, so a checker has no need of it.
void restAfterLook(Task& self, Master& master, std::int64_t examined) {
  if (examined <= kLongestLookWithoutRest || kernel::isChecked) {
    return;
  }
  setAlarm(self.alarm, kernel::monotonicTime() + (examined * kRestPerTaskExamined));
  parkUntil(self, Activity::kAwaiting, &master, nullptr, [&] { return self.alarm.expired || abortIsDue(self); });
  kernel::disarm(self.alarm);
  self.alarm.expired = false;
}

}  // namespace

void addDependent(Task& task) {
  Master& master = *task.master;
  const std::lock_guard guard(master.owner->familyLock);
  if (!master.hasHadDependents) {
    master.hasHadDependents = true;
    master.nextWithDependents = std::exchange(master.owner->mastersWithDependents, &master);
  }
  task.olderSibling = std::exchange(master.newestDependent, &task);
  if (task.olderSibling != nullptr) {
    task.olderSibling->newerSibling = &task;
  }
  task.fallbackSetter.store(master.owner->hasSetFallback ? master.owner : master.owner->fallbackSetter.load(),
                            std::memory_order_relaxed);
  ++master.liveDependents;
  master.hasWitness = false;  // Whatever was settled for the others does not hold for the newcomer.
}

void countOutDependent(Task& task) {
  Master& master = *task.master;
  const std::lock_guard guard(master.owner->familyLock);
  PADA_CHECK(task.isLive && master.liveDependents != 0, "a dependent is counted out once");
  task.isLive = false;
  --master.liveDependents;
  master.liveServers -= task.isServer ? 1 : 0;
  if (task.isReleased) {
    unlinkAndFree(task);
  }
  signalIfDue(master);
}

void releaseDependent(Task& task) {
  const std::lock_guard guard(task.master->owner->familyLock);
  task.isReleased = true;
  if (!task.isLive) {
    unlinkAndFree(task);
  }
}

void awaitDependents(Task& self, Master& master) {
  std::unique_lock guard(self.familyLock);
  master.isAwaited = true;
  std::uint64_t looks = 0;
  for (bool hasAborted = false; master.liveDependents != 0;) {
    if (!hasAborted && abortIsDue(self)) {
      hasAborted = master.hasWitness = true;
      guard.unlock();
      abortDependents(master);
      guard.lock();
      continue;
    }
    const LocalNote note(self, hasAborted);
    if (needsALook(master)) {
      guard.unlock();
      kernel::interleave({.name = "terminate alternatives", .subject = &master});
      guard.lock();
    }
    std::int64_t examinedInVain = 0;
    if (needsALook(master)) {
      master.hasWitness = true;
      if (allAreIdle(master, examinedInVain)) {
        chooseTerminateAlternatives(master);
        examinedInVain = 0;
      }
    }
    guard.unlock();
    if (examinedInVain != 0 && ++looks > kLooksWithoutRest) {
      restAfterLook(self, master, examinedInVain);
    }
    parkUntil(self, Activity::kAwaiting, &master, nullptr,
              [&] { return std::exchange(self.signalled, false) || (!hasAborted && abortIsDue(self)); });
    guard.lock();
  }
  master.isAwaited = false;
}

void freeDependents(Task& self, Master& master) {
  self.familyLock.lock();
  PADA_CHECK(master.owner == &self && master.liveDependents == 0,
             "a master is left by its owner, with no live dependent");
  Master** link = &self.mastersWithDependents;
  while (*link != &master) {
    link = &(*link)->nextWithDependents;
  }
  *link = master.nextWithDependents;
  master.hasHadDependents = false;
  Task* task = std::exchange(master.newestDependent, nullptr);
  self.familyLock.unlock();
  while (task != nullptr) {
    freeTask(*std::exchange(task, task->olderSibling));
  }
}

void announceIdleness(Task& self) {
  const std::uint32_t watchingMasters = dischargeWitness(self);
  self.lock.unlock();
  if (!self.isServer) {
    const std::lock_guard guard(self.master->owner->familyLock);
    self.isServer = true;
    ++self.master->liveServers;
    signalIfDue(*self.master);
  }
  alertAncestors(self, watchingMasters);
}

void alertAncestors(const Task& witness, std::uint32_t watchingMasters) {
  for (Master* master = witness.master; watchingMasters-- != 0; master = master->owner->master) {
    const std::lock_guard guard(master->owner->familyLock);
    master->hasWitness = false;
    signalIfDue(*master);
  }
}

}  // namespace pada::tasking
