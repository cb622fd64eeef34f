// An object lists only the queues that have callers, in textual order, so a protected action costs by its waiters and
// not by the size of its entry families.
#include "runtime/tasking/protected_objects.h"

#include <mutex>
#include <tuple>

#include "runtime/tasking/abort.h"
#include "runtime/tasking/calls.h"
#include "runtime/tasking/entry_queue.h"
#include "runtime/tasking/local_note.h"
#include "runtime/tasking/object_lock.h"
#include "support/check.h"

namespace pada::tasking {
namespace {

constexpr std::string_view kBarrierRaised = "an entry barrier raised an exception";

ProtectedObject& objectOf(const Call& call) { return *static_cast<ProtectedObject*>(call.target.owner); }

bool comesBefore(const abi::EntryTarget& left, const abi::EntryTarget& right) {
  return std::tie(left.entry->textualOrder, left.member) < std::tie(right.entry->textualOrder, right.member);
}

// The link of the object's list that leads, or would lead, to the target's queue. A family's queues lie side by side,
// so within one the search also goes backward from the target, and is short whether its members are few or crowded.
EntryQueue** linkTo(ProtectedObject& object, const abi::EntryTarget& target) {
  EntryQueue** link = &object.firstOccupied;
  EntryQueue* neighbour = target.queue;
  while (*link != nullptr && *link != target.queue && comesBefore((*link)->first->target, target)) {
    if ((*link)->first->target.entry == target.entry && (--neighbour)->length != 0) {
      return &neighbour->nextOccupied;
    }
    link = &(*link)->nextOccupied;
  }
  return link;
}

void enqueue(ProtectedObject& object, Call& call) {
  PADA_CHECK_IF_SANITIZED(object.owner != nullptr, "an object's queues change only under its lock");
  if (EntryQueue& queue = *call.target.queue; queue.length == 0) {
    EntryQueue** link = linkTo(object, call.target);
    queue.nextOccupied = std::exchange(*link, &queue);
    setServiceFlags(object, kHasCallers, 0);
  }
  addToQueue(call);
  observe(CallEvent::kQueued, call);
}

void dequeue(ProtectedObject& object, Call& call) {
  PADA_CHECK_IF_SANITIZED(object.owner != nullptr, "an object's queues change only under its lock");
  removeFromQueue(call);
  if (EntryQueue& queue = *call.target.queue; queue.length == 0) {
    EntryQueue** link = linkTo(object, call.target);
    *link = std::exchange(queue.nextOccupied, nullptr);
    if (object.firstOccupied == nullptr) {
      setServiceFlags(object, 0, kHasCallers);
    }
  }
}

[[gnu::cold, gnu::noinline]] void failCallers(ProtectedObject& object, std::string_view message) {
  while (object.firstOccupied != nullptr) {
    Call& call = *object.firstOccupied->first;
    dequeue(object, call);
    failCall(call, abi::pada_program_error, message);
  }
}

abi::Barrier evaluateBarrier(Task& self, ProtectedObject& object, const Call& call) {
  PADA_CHECK_IF_SANITIZED(holds(self, object), "a barrier is evaluated in a protected action");
  return call.target.entry->barrier(&self, object.link, &object, call.target.member);
}

void executeBody(Task& self, ProtectedObject& object, Call& call) {
  PADA_CHECK_IF_SANITIZED(holds(self, object), "an entry body runs in a protected action");
  observe(CallEvent::kSelected, call);
  const abi::EntryTarget& target = call.target;
  concludeService(self, call,
                  target.entry->body(&self, object.link, &object, target.member, call.parameters, call.caller));
}

Call* selectCall(Task& self, ProtectedObject& object) {
  if (partition.priorityQueuing && object.firstOccupied != nullptr) [[unlikely]] {
    kernel::interleave({.name = "priorities of queued calls", .kind = PointKind::kUse}, kReadingPriorities);
  }
  QueueChooser chooser;
  for (EntryQueue* queue = object.firstOccupied; queue != nullptr && !chooser.isFinal(); queue = queue->nextOccupied) {
    if (!chooser.wouldTake(*queue)) {
      continue;
    }
    const LocalNote note(self, chooser.call());
    const abi::Barrier barrier = evaluateBarrier(self, object, *queue->first);
    if (barrier == abi::Barrier::kRaised) [[unlikely]] {
      failCallers(object, kBarrierRaised);
      return nullptr;
    }
    if (barrier == abi::Barrier::kOpen) {
      chooser.take(*queue);
    }
  }
  return chooser.call();
}

// False if the entry is closed, which leaves the call in our hands.
bool serveIfOpen(Task& self, ProtectedObject& object, Call& call) {
  const abi::Barrier barrier = evaluateBarrier(self, object, call);
  if (barrier == abi::Barrier::kOpen) {
    executeBody(self, object, call);
  } else if (barrier == abi::Barrier::kRaised) {
    failCallers(object, kBarrierRaised);
    failCall(call, abi::pada_program_error, kBarrierRaised);
  }
  return barrier != abi::Barrier::kClosed;
}

// An internal requeue is queued even if its time has expired, since this same protected action may yet select it.
void queueRequeuedCall(Task& self, ProtectedObject& object, Call& call, bool isInternal) {
  Task& caller = *call.caller;
  caller.lock.lock();
  if (!isInternal && call.withAbort && shouldCancel(call)) {
    caller.lock.unlock();
    finishCall(&self, call, Progress::kCancelled);
    return;
  }
  enqueue(object, call);
  if (noteQueued(call)) {
    unlockAndWake(caller);
  } else {
    caller.lock.unlock();
  }
}

// With the object and `self.lock` held.
void removeCancelledCall(ProtectedObject& object, Call& call) {
  if (isOver(call) || !call.cancellable || call.target.owner != &object) {
    return;
  }
  call.cancellable = false;
  if (isQueued(call)) {
    dequeue(object, call);
    observe(CallEvent::kCancelled, call);
    call.progress.store(Progress::kCancelled, std::memory_order_relaxed);
  }
}

void queueOwnCall(Task& self, Call& call) {
  std::unique_lock guard(self.lock, std::defer_lock);
  if (partition.hasAborters) [[unlikely]] {
    guard.lock();
  }
  if (shouldCancel(call)) {
    guard = {};
    finishCall(&self, call, Progress::kCancelled);
  } else {
    enqueue(objectOf(call), call);
    noteQueued(call);
  }
}

// For an action that has only queued or cancelled a call. The barriers of the occupied queues were closed when it
// began. If they cannot read a 'Count they are closed still, and need not be evaluated again (RM 9.5.3).
void endActionOnQueues(Task& self, ProtectedObject& object, bool opensNothing) {
  if (opensNothing) {
    unlockObject(self, object);
  } else {
    endProtectedAction(self, object);
  }
}

}  // namespace

[[gnu::flatten]] void endProtectedAction(Task& self, ProtectedObject& object) {
  while (Call* call = selectCall(self, object)) {
    const LocalNote note(self, call);
    kernel::interleave({.name = "cycle of requeues", .kind = PointKind::kLoop});
    dequeue(object, *call);
    executeBody(self, object, *call);
  }
  unlockObject(self, object);
}

[[gnu::flatten]] void queueOwnCallAndLeave(Task& self, Call& call) {
  ProtectedObject& object = objectOf(call);
  const bool opensNothing = call.target.entry->queuingOpensNothing;
  queueOwnCall(self, call);
  endActionOnQueues(self, object, opensNothing);
}

void callObject(Task& self, Call& call) {
  const LocalNote note(self, &call);
  ProtectedObject& object = objectOf(call);
  lockObject(self, object, call.site);
  if (serveIfOpen(self, object, call)) {
    endProtectedAction(self, object);
  } else {
    queueOwnCallAndLeave(self, call);
  }
}

// The new protected action runs inside the old one, so nobody sees the call between the two objects. A chain of
// requeues that comes back to an object still held joins the action that is in progress there.
void requeueOnObject(Task& self, Call& call, const Site* site) {
  const LocalNote note(self, &call);
  ProtectedObject& object = objectOf(call);
  if (holds(self, object)) {
    queueRequeuedCall(self, object, call, true);
    return;
  }
  if (!hasStackFor(self, 0)) {
    failCall(call, abi::pada_storage_error, "stack overflow in a chain of requeues");
    return;
  }
  kernel::interleave({.name = "requeue on a protected object", .object = &object});
  lockObject(self, object, site);
  if (!serveIfOpen(self, object, call)) {
    queueRequeuedCall(self, object, call, false);
  }
  endProtectedAction(self, object);
}

// While we hold our own lock the call cannot be finished, so the object exists. `cancellers` keeps it so after that.
void cancelOnObject(Task& self, Call& call) {
  const LocalNote note(self, &call);
  ProtectedObject& object = objectOf(call);
  if (holds(self, object)) {
    removeCancelledCall(object, call);
    self.lock.unlock();
    return;
  }
  if (!tryLockObject(self, object)) {
    ++object.cancellers;
    self.lock.unlock();
    lockContendedObject(self, object, call.site);
    --object.cancellers;
    self.lock.lock();
  }
  linkHeldObject(self, object);
  removeCancelledCall(object, call);
  const bool opensNothing = call.target.owner == &object && call.target.entry->queuingOpensNothing;
  self.lock.unlock();
  endActionOnQueues(self, object, opensNothing);
}

extern "C" {

Status pada_protected_leave(Task* self, ProtectedObject* object, Status pending) {
  PADA_CHECK(pending != Status::kRequeued, "an entry body that requeues is not run in line");
  {
    const PreservedOccurrence preserved(*self, pending);
    endProtectedAction(*self, *object);
  }
  letAbortIn(*self, "end of a protected action");
  if (pending == Status::kNormal && self->stackLimit.load(std::memory_order_relaxed) == abi::kAttention) {
    return attend(*self, 0, nullptr);
  }
  return takeAbort(*self, pending);
}

// Taking the lock also waits for a task that has served our call but has not yet left the object.
void pada_protected_finalize(Task* self, ProtectedObject* object) {
  for (;;) {
    kernel::interleave({.name = "finalization of a protected object", .object = object});
    lockObject(*self, *object, nullptr);
    failCallers(*object, "the protected object was finalized while the call was queued");
    const bool isUnused = object->cancellers == 0;
    unlockObject(*self, *object);
    if (isUnused) {
      return;
    }
    yieldProcessor(*self);
  }
}

void pada_barrier_failed(Task* self, ProtectedObject* object, const Site* site) {
  failCallers(*object, kBarrierRaised);
  unlockObject(*self, *object);
  raise(*self, abi::pada_program_error, kBarrierRaised, site);
}

}  // extern "C"
}  // namespace pada::tasking
