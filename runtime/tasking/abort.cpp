// The abort statement, and what a task does when its attention is asked for.
#include "runtime/tasking/abort.h"

#include <mutex>
#include <span>

#include "runtime/tasking/attributes.h"
#include "runtime/tasking/calls.h"
#include "runtime/tasking/dependents.h"
#include "runtime/tasking/lifetime.h"
#include "runtime/tasking/local_note.h"

namespace pada::tasking {
namespace {

// A task is blocked from the moment that its call is queued, parked or not, until its timeout comes.
bool waitsInCancellableCall(const Task& task) {
  const bool isParkedInCall = task.parked && task.activity == Activity::kCalling;
  const Call* call = isParkedInCall ? static_cast<const Call*>(task.awaited) : task.ownCall.load();
  return call != nullptr && call->cancellable && isAborted(*call) && (isParkedInCall || !call->alarm.expired);
}

// With an aborter, the victim will report to it once its queued call is gone (RM 9.8(15)).
void makeAbnormal(Task& victim, Task* aborter) {
  victim.lock.lock();
  requestAbort(victim, kWholeTask);
  if (aborter != nullptr && victim.aborter == nullptr && waitsInCancellableCall(victim)) {
    victim.aborter = aborter;
    ++aborter->outstanding;
  }
  unlockAndWake(victim);
}

void abortWithDependents(Task& victim, Task* aborter) {
  const std::lock_guard guard(victim.familyLock);  // Also keeps a released victim's record from being freed.
  makeAbnormal(victim, aborter);
  for (Master* master = victim.mastersWithDependents; master != nullptr; master = master->nextWithDependents) {
    forEachDependent(*master, [&](Task& dependent) {
      makeAbnormal(dependent, aborter);
      return true;
    });
  }
}

}  // namespace

// The exchange orders the reset before the load, as `requestAbort` orders its stores the other way round.
void resetStackLimit(Task& self) {
  self.stackLimit.exchange(self.trueStackLimit);
  if (self.abortLevel != kNotAborted) {
    self.stackLimit.store(abi::kAttention, std::memory_order_relaxed);
  }
}

Status attend(Task& self, std::uint64_t bytes, const Site* site) {
  if (self.stackLimit.load(std::memory_order_relaxed) == abi::kAttention) {
    resetStackLimit(self);
    if (kernel::isPreempted(self)) {
      yieldProcessor(self);
    }
  }
  if (abortIsDue(self)) {
    return raiseAbortSignal(self);
  }
  return hasStackFor(self, bytes) ? Status::kNormal : raise(self, abi::Check::kStackOverflow, site);
}

// A dependent that is abnormal already had its own dependents aborted with it, and aborts any later ones itself when it
// awaits them. To go through them again at each level would make the end of a chain quadratic.
void abortDependents(Master& master) {
  kernel::interleave({.name = "abort of dependents", .subject = &master}, aborting(*master.owner));
  const std::lock_guard asOneStep(partition.abortLock);
  const std::lock_guard guard(master.owner->familyLock);
  bool wasAbnormal = false;
  const auto abortDependent = [&](Task& dependent) {
    wasAbnormal = dependent.abortLevel == kWholeTask;
    makeAbnormal(dependent, nullptr);
    return true;
  };
  forEachDependent(master, abortDependent, [&](const Task&) { return !wasAbnormal; });
}

void releaseAborter(Task& self) {
  if (Task* aborter = std::exchange(self.aborter, nullptr)) {
    aborter->lock.lock();
    --aborter->outstanding;
    unlockAndWake(*aborter);
  }
}

extern "C" {

Status pada_tasks_abort(Task* self, Task* const* tasks, std::uint32_t count, const Site* site) {
  if (const Status status = beginBlockingOperation(*self, site); status != Status::kNormal) {
    return status;
  }
  // A victim may need an object that we hold in order to cancel its call, so then we cannot wait for it.
  Task* aborter = self->innermostHeld == nullptr ? self : nullptr;
  kernel::interleave({.name = "abort statement"});
  AttributeSet* endedAttributes = nullptr;
  partition.abortLock.lock();
  for (Task* victim : std::span(tasks, count)) {
    const LocalNote note(*self, endedAttributes);
    if (!terminateIfUnactivated(*victim, endedAttributes)) {
      abortWithDependents(*victim, aborter);
    }
  }
  partition.abortLock.unlock();
  {
    const LocalNote note(*self, endedAttributes);
    parkUntil(*self, Activity::kAborting, nullptr, site, [&] { return self->outstanding == 0; });
  }
  finalizeAttributes(*self, endedAttributes);
  return completeAbort(*self);
}

Status pada_attend(Task* self, std::uint64_t bytes, const Site* site) {
  kernel::interleave({.name = "loop", .kind = PointKind::kLoop});
  letAbortIn(*self, "poll");
  return attend(*self, bytes, site);
}

}  // extern "C"
}  // namespace pada::tasking
