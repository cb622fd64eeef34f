// A master's finalizers are a list, newest first, under its owner's family lock.
#include "runtime/tasking/masters.h"

#include <mutex>

#include "runtime/tasking/abort.h"
#include "runtime/tasking/dependents.h"
#include "runtime/tasking/lifetime.h"
#include "runtime/tasking/local_note.h"

namespace pada::tasking {
namespace {

using abi::Finalizer;

// Those that other tasks have created by allocators are about to be activated, and are left alone.
void terminateUnactivatedDependents(Task& self, Master& master) {
  Task* unactivated = nullptr;
  self.familyLock.lock();
  for (Task* task = master.newestDependent; task != nullptr; task = task->olderSibling) {
    if (task->creator == &self && task->stage == Stage::kCreated) {
      task->nextInChain = std::exchange(unactivated, task);
    }
  }
  self.familyLock.unlock();
  while (unactivated != nullptr) {
    const LocalNote note(self, unactivated->nextInChain);
    abandonTask(self, *std::exchange(unactivated, unactivated->nextInChain));
  }
}

Status finalize(Task& self, const Finalizer& finalizer) {
  ++self.abortDeferral;
  const Status status = finalizer.function(&self, finalizer.link, finalizer.object);
  --self.abortDeferral;
  return status;
}

// All run even if some raise. False if any did. The dependents have ended, so only `self` changes the list.
bool runFinalizers(Task& self, Master& master, Status pending) {
  const PreservedOccurrence preserved(self, pending);
  bool allSucceeded = true;
  while (Finalizer* finalizer = master.newestFinalizer) {
    const LocalNote note(self, allSucceeded);
    allSucceeded = abi::pada_finalizer_run(&self, finalizer) == Status::kNormal && allSucceeded;
    if (master.liveDependents != 0) {
      const LocalNote afterwards(self, allSucceeded);
      endDependents(self, master, Status::kNormal);  // The finalizer has created tasks.
    }
  }
  return allSucceeded;
}

}  // namespace

void endDependents(Task& self, Master& master, Status pending) {
  if (master.hasHadDependents) {
    terminateUnactivatedDependents(self, master);
    self.propagating = isException(self, pending) ? self.occurrence.identity : nullptr;
    awaitDependents(self, master);
    self.propagating = nullptr;
  }
}

Status leaveMaster(Task& self, Master& master, Status pending) {
  endDependents(self, master, pending);
  if (master.newestFinalizer != nullptr && !runFinalizers(self, master, pending)) {
    const bool isAborted = pending == Status::kPropagating && !isException(self, pending);
    if (!isAborted) {  // An abort ignores the failure (RM 7.6.1(20)).
      pending = raise(self, abi::Check::kAdjustOrFinalizeRaised, nullptr);
    }
  }
  if (master.hasHadDependents) {
    freeDependents(self, master);
  }
  return pending;
}

extern "C" {

Status pada_master_leave(Task* self, Master* master, Status pending) {
  return completeAbort(*self, leaveMaster(*self, *master, pending));
}

// The objects that several tasks allocate are finalized in the reverse of the order in which they get here.
void pada_finalizer_attach(Task* self, Master* master, Finalizer* finalizer, abi::FinalizeFunction function, void* link,
                           void* object) {
  kernel::interleave({.name = "attachment of a finalizer", .kind = PointKind::kUse},
                     {.topic = Topic::kFinalizers,
                      .address = &master->newestFinalizer,
                      .writes = true,
                      .isRoutine = master->owner == self});
  const std::lock_guard guard(master->owner->familyLock);
  *finalizer = {
      .master = master, .older = master->newestFinalizer, .function = function, .link = link, .object = object};
  if (finalizer->older != nullptr) {
    finalizer->older->newer = finalizer;
  }
  master->newestFinalizer = finalizer;
}

void pada_finalizer_detach(Task* /*self*/, Finalizer* finalizer) {
  Master* master = std::exchange(finalizer->master, nullptr);
  if (master == nullptr) {
    return;
  }
  const std::lock_guard guard(master->owner->familyLock);
  if (finalizer->newer != nullptr) {
    finalizer->newer->older = finalizer->older;
  } else {
    master->newestFinalizer = finalizer->older;
  }
  if (finalizer->older != nullptr) {
    finalizer->older->newer = finalizer->newer;
  }
}

Status pada_finalizer_run(Task* self, Finalizer* finalizer) {
  if (finalizer->master == nullptr) {
    return Status::kNormal;
  }
  abi::pada_finalizer_detach(self, finalizer);
  return finalize(*self, *finalizer);
}

}  // extern "C"
}  // namespace pada::tasking
