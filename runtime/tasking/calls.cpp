// Simple, conditional and timed entry calls, and requeue.
#include "runtime/tasking/calls.h"

#include <mutex>
#include <new>

#include "runtime/kernel/returns.h"
#include "runtime/tasking/abort.h"
#include "runtime/tasking/delays.h"
#include "runtime/tasking/entry_queue.h"
#include "runtime/tasking/local_note.h"
#include "runtime/tasking/object_lock.h"
#include "runtime/tasking/protected_objects.h"
#include "runtime/tasking/rendezvous.h"
#include "support/check.h"

namespace pada::tasking {
namespace {

constexpr Nanoseconds kNoDeadline = 0;

// A requeue with abort is a completion point for the call (RM 9.5.4(14)).
[[gnu::noinline]] void requeue(Task& self, Call& call) {
  if (self.requeue.withAbort) {  // The entry body may have given the caller time to be aborted.
    kernel::interleave({.name = "requeue with abort", .kind = PointKind::kUse, .subject = &call},
                       readingAbortLevel(*call.caller));
  }
  const Requeue request = self.requeue;
  self.requeue.target.entry = nullptr;
  call.caller->lock.lock();
  call.target = request.target;
  call.withAbort = request.withAbort;
  call.cancellable = false;
  const bool isCancelled = request.withAbort && isAborted(call);
  call.caller->lock.unlock();
  observe(CallEvent::kRequeued, call);
  if (isCancelled) {
    finishCall(&self, call, Progress::kCancelled);
  } else if (!targetsTask(call)) {
    requeueOnObject(self, call, request.site);
  } else {
    kernel::interleave({.name = "requeue on a task", .subject = &call});
    if (Task* acceptor = requeueOnTask(self, call)) {
      kernel::resume(*acceptor);
    }
  }
}

// Word by word: the caller has just stored the target so, and a wider load would wait for those stores to retire.
void address(Call& call, const volatile abi::EntryTarget& target, void* parameters) {
  call.target = {.entry = target.entry, .owner = target.owner, .queue = target.queue, .member = target.member};
  call.parameters = parameters;
  if (call.triggers == kNotAborted) {
    call.caller->ownCall.store(&call, std::memory_order_release);
  }
}

[[gnu::pure]] const ProtectedObject* objectCalledBy(const Call& call) {
  return targetsTask(call) ? nullptr : static_cast<const ProtectedObject*>(call.target.owner);
}

bool hasWaitedEnough(const Call& call, Until until) {
  return isOver(call) || (until == Until::kOverOrCancellable && call.wasCancellable);
}

// The call stays queued until its caller gets round to this, and may be served meanwhile.
[[gnu::noinline]] void cancelLater(Task& self, Call& call) {
  kernel::interleave({.name = "cancellation", .subject = &call});
  self.lock.lock();
  tryToCancel(self, call);
}

[[gnu::always_inline]] inline void waitFor(Task& self, Call& call, Until until, Task* acceptor) {
  while (!isOver(call)) {
    self.lock.lock();
    if (hasWaitedEnough(call, until)) {
      self.lock.unlock();
      break;
    }
    if (call.cancellable && shouldCancel(call)) [[unlikely]] {
      self.lock.unlock();
      cancelLater(self, call);
      continue;
    }
    if (self.aborter != nullptr) [[unlikely]] {
      self.lock.unlock();
      releaseAborter(self);
      continue;
    }
    // An acceptor cannot have run yet, so with one we always get here at the first pass.
    park(self, Activity::kCalling, &call, call.site, std::exchange(acceptor, nullptr));
  }
  if (partition.hasAborters) [[unlikely]] {
    const std::lock_guard guard(self.lock);
    self.ownCall.store(nullptr, std::memory_order_relaxed);
  } else {
    self.ownCall.store(nullptr, std::memory_order_relaxed);
  }
  if (self.aborter != nullptr) [[unlikely]] {
    releaseAborter(self);
  }
}

}  // namespace

void finishCall(const Task* self, Call& call, Progress progress) {
  PADA_CHECK_IF_SANITIZED(!isOver(call) && progress != Progress::kUnderWay, "a call is finished once");
  PADA_CHECK_IF_SANITIZED(!isQueued(call), "a call leaves its queue before it is finished");
  if (call.triggers != kNotAborted && progress != Progress::kCancelled) [[unlikely]] {
    // A record's alignment leaves room for the progress.
    kernel::interleave(
        {.name = "completion of a trigger", .subject = kernel::Subject(&call).bits | kernel::Subject(progress).bits});
  }
  observe(progress == Progress::kCancelled ? CallEvent::kCancelled : CallEvent::kFinished, call);
  Task& caller = *call.caller;
  if (&caller == self && call.triggers == kNotAborted) {
    call.progress.store(progress, std::memory_order_relaxed);
    return;
  }
  caller.lock.lock();
  call.isFinishedByCaller = &caller == self;
  if (call.wasCancellable && progress != Progress::kCancelled) {
    requestAbort(caller, call.triggers);
  }
  call.progress.store(progress, std::memory_order_release);
  unlockAndWake(caller);
}

void failCall(Call& call, const abi::Exception& identity, std::string_view message) {
  describe(call.failure, identity, message, call.site);
  finishCall(nullptr, call, Progress::kFailed);
}

[[gnu::flatten]] void concludeService(Task& self, Call& call, Status status) {
  if (status == Status::kNormal) [[likely]] {
    finishCall(&self, call, Progress::kServed);
  } else if (status == Status::kRequeued) {
    requeue(self, call);
  } else {
    copyOccurrence(call.failure, self.occurrence);
    finishCall(&self, call, Progress::kFailed);
  }
}

Call* acquireCall(Task& self, const Site* site) {
  Call* call = self.spareCalls;
  if (call != nullptr) [[likely]] {
    self.spareCalls = call->outer;
  } else if (void* record = kernel::allocate(sizeof(Call))) {
    call = new (record) Call;
  } else {
    raise(self, abi::pada_storage_error, "no memory for an entry call", site);
    return nullptr;
  }
  call->caller = call->alarm.task = &self;
  call->site = site;
  call->priority = self.priority.load(std::memory_order_relaxed);
  call->abortedBelow = defersAbort(self) ? kWholeTask : kNotAborted;
  call->triggers = call->alarm.aborts = kNotAborted;
  call->progress.store(Progress::kUnderWay, std::memory_order_relaxed);
  call->withAbort = true;
  call->cancellable = call->wasCancellable = call->withdrawn = call->isFinishedByCaller = false;
  call->alarm.expired = false;
  return call;
}

void releaseCall(Task& self, Call& call) { call.outer = std::exchange(self.spareCalls, &call); }

void freeSpareCalls(Task& task) {
  for (Call* call = std::exchange(task.spareCalls, nullptr); call != nullptr;) {
    Call& spare = *std::exchange(call, call->outer);
    if (&spare == &task.firstCall) {
      releaseCall(task, spare);
    } else {
      kernel::deallocate(&spare);
    }
  }
}

Task* issueCall(Task& self, Call& call, const abi::EntryTarget& target, void* parameters) {
  address(call, target, parameters);
  kernel::interleave({.name = "entry call", .subject = &call, .object = objectCalledBy(call)});
  observe(CallEvent::kMade, call);
  if (targetsTask(call)) {
    return callTask(self, call);
  }
  callObject(self, call);
  return nullptr;
}

void tryToCancel(Task& self, Call& call) {
  PADA_CHECK_IF_SANITIZED(call.caller == &self && self.lock.isHeld(),
                          "only its caller cancels a call, under its own lock");
  if (isOver(call) || !call.cancellable) {
    self.lock.unlock();
  } else if (targetsTask(call)) {
    cancelOnTask(self, call);
  } else {
    cancelOnObject(self, call);
  }
}

void awaitCall(Task& self, Call& call, Until until, Task* acceptor) { waitFor(self, call, until, acceptor); }

CallOutcome outcomeOf(Task& self, Call& call) {
  PADA_CHECK_IF_SANITIZED(isOver(call) && !isQueued(call), "a caller goes on only when its call is over");
  PADA_CHECK_IF_SANITIZED(call.alarm.state == kernel::Timer::State::kIdle,
                          "a call's record is not reused while its timer is armed");
  letAbortIn(self, "end of a call", &call);
  releaseCall(self, call);
  const Progress progress = call.progress.load(std::memory_order_relaxed);
  if (progress == Progress::kFailed) [[unlikely]] {
    awaitAbortUnderWay();
  }
  if (takeAbort(self) != Status::kNormal) [[unlikely]] {
    return CallOutcome::kPropagating;
  }
  if (progress == Progress::kFailed) [[unlikely]] {
    copyOccurrence(self.occurrence, call.failure);
    return CallOutcome::kPropagating;
  }
  return progress == Progress::kServed ? CallOutcome::kServed : CallOutcome::kCancelled;
}

extern "C" {

[[gnu::flatten]] CallOutcome pada_entry_call(Task* self, const abi::EntryTarget* target, void* parameters, Wait wait,
                                             std::int64_t time, const Site* site) {
  if (beginBlockingOperation(*self, site) != Status::kNormal) [[unlikely]] {
    return CallOutcome::kPropagating;
  }
  const Nanoseconds deadline = isTimed(wait) ? deadlineOf(wait, time).value_or(kNoDeadline) : kNoDeadline;
  Call* call = acquireCall(*self, site);
  if (call == nullptr) [[unlikely]] {
    return CallOutcome::kPropagating;
  }
  const bool isConditional = isTimed(wait) && deadline == kNoDeadline;
  call->alarm.expired = isConditional;
  if (deadline != kNoDeadline) {
    call->alarm.key = deadline;  // Where a checker that keeps no clock can count it down.
  }
  Task* acceptor = nullptr;
  {
    const LocalNote note(*self, isConditional);
    acceptor = issueCall(*self, *call, *target, parameters);
  }
  const bool needsAlarm = deadline != kNoDeadline && !isOver(*call);
  if (needsAlarm) {
    setAlarm(call->alarm, call->alarm.key);
  }
  waitFor(*self, *call, Until::kOver, acceptor);
  if (needsAlarm) {
    kernel::disarm(call->alarm);
  }
  if (isConditional && call->progress == Progress::kCancelled) {
    yieldProcessor(*self);  // A task that polls is waiting for another to run.
  }
  return kernel::returnFromWait(*self, outcomeOf(*self, *call));
}

[[gnu::flatten]] Status pada_protected_wait(Task* self, const abi::EntryTarget* target, void* parameters,
                                            const Site* site) {
  auto& object = *static_cast<ProtectedObject*>(target->owner);
  self->innermostHeld = object.outerHeld;  // Whether the call may block or be aborted depends on where it was made.
  Call* call = beginBlockingOperation(*self, site) == Status::kNormal ? acquireCall(*self, site) : nullptr;
  self->innermostHeld = &object;
  if (call == nullptr) [[unlikely]] {
    return abi::pada_protected_leave(self, &object, Status::kPropagating);
  }
  address(*call, *target, parameters);
  observe(CallEvent::kMade, *call);
  queueOwnCallAndLeave(*self, *call);
  waitFor(*self, *call, Until::kOver, nullptr);
  const bool isServed = outcomeOf(*self, *call) == CallOutcome::kServed;
  return kernel::returnFromWait(*self, isServed ? Status::kNormal : Status::kPropagating);
}

void pada_requeue(Task* self, const abi::EntryTarget* target, bool withAbort, const Site* site) {
  self->requeue = {.target = *target, .withAbort = withAbort, .site = site};
}

}  // extern "C"
}  // namespace pada::tasking
