// Asynchronous transfer of control (RM 9.7.4). The trigger is a call record, even for a delay, whose completion aborts
// the task to the select's depth of nesting. `pada_async_end` is where that abort stops.
#include "runtime/tasking/abort.h"
#include "runtime/tasking/calls.h"
#include "runtime/tasking/delays.h"
#include "runtime/tasking/entry_queue.h"
#include "runtime/tasking/local_note.h"
#include "support/check.h"

namespace pada::tasking {
namespace {

Call* pushTrigger(Task& self, const Site* site) {
  if (beginBlockingOperation(self, site) != Status::kNormal) {
    return nullptr;
  }
  if (partition.priorityQueuing) {
    kernel::interleave({.name = "priority of a trigger", .kind = PointKind::kUse}, kReadingPriorities);
  }
  Call* trigger = acquireCall(self, site);
  if (trigger != nullptr) {
    trigger->outer = std::exchange(self.innermostTrigger, trigger);
    trigger->triggers = trigger->outer == nullptr ? kWholeTask + 1 : trigger->outer->triggers + 1;
    trigger->abortedBelow = std::min(trigger->abortedBelow, trigger->triggers);
  }
  return trigger;
}

// The trigger is over, so nothing can request its level again. An outer level, requested meanwhile, stands.
CallOutcome popTrigger(Task& self, Call& trigger) {
  PADA_CHECK(self.innermostTrigger == &trigger, "asynchronous selects end innermost first");
  self.innermostTrigger = trigger.outer;
  if (AbortLevel level = trigger.triggers; self.abortLevel == level) {
    self.abortLevel.compare_exchange_strong(level, kNotAborted);
  }
  return outcomeOf(self, trigger);
}

}  // namespace

extern "C" {

CallOutcome pada_async_call(Task* self, const abi::EntryTarget* target, void* parameters, const Site* site) {
  Call* trigger = pushTrigger(*self, site);
  if (trigger == nullptr) {
    return CallOutcome::kPropagating;
  }
  awaitCall(*self, *trigger, Until::kOverOrCancellable, issueCall(*self, *trigger, *target, parameters));
  // Once the call has been left in a queue, the abortable part starts, however soon another task serves the call.
  const bool skipsAbortablePart = isOver(*trigger) && (!trigger->wasCancellable || trigger->isFinishedByCaller);
  return skipsAbortablePart ? popTrigger(*self, *trigger) : CallOutcome::kPending;
}

CallOutcome pada_async_delay(Task* self, Wait wait, std::int64_t time, const Site* site) {
  const std::optional<Nanoseconds> deadline = deadlineOf(wait, time);
  if (!deadline) {
    return abi::pada_delay(self, wait, time, site) == Status::kNormal ? CallOutcome::kServed
                                                                      : CallOutcome::kPropagating;
  }
  const LocalNote note(*self, *deadline);
  Call* trigger = pushTrigger(*self, site);
  if (trigger == nullptr) {
    return CallOutcome::kPropagating;
  }
  kernel::interleave({.name = "start of a triggering delay", .kind = PointKind::kNewTimer});
  trigger->alarm.aborts = trigger->triggers;
  setAlarm(trigger->alarm, *deadline);
  return CallOutcome::kPending;
}

CallOutcome pada_async_end(Task* self, Status pending) {
  Call& trigger = *self->innermostTrigger;
  if (self->abortLevel != trigger.triggers) {  // Otherwise the trigger has come, and nothing can undo that.
    kernel::interleave({.name = "end of an abortable part"});
  }
  if (trigger.alarm.aborts != kNotAborted) {
    kernel::disarm(trigger.alarm);
    trigger.progress.store(trigger.alarm.expired ? Progress::kServed : Progress::kCancelled, std::memory_order_relaxed);
  } else if (!isOver(trigger)) {
    const PreservedOccurrence preserved(*self, pending);
    kernel::noteUse(aborting(*self));
    self->lock.lock();
    trigger.withdrawn = true;
    tryToCancel(*self, trigger);
    awaitCall(*self, trigger, Until::kOver);
  }
  return popTrigger(*self, trigger);
}

}  // extern "C"
}  // namespace pada::tasking
