// A waiting acceptor marks its open queues, so a caller learns in constant time whether it is selected. The marks mean
// something only while `accepting` is set.
#include "runtime/tasking/rendezvous.h"

#include <mutex>
#include <span>

#include "runtime/kernel/returns.h"
#include "runtime/tasking/abort.h"
#include "runtime/tasking/calls.h"
#include "runtime/tasking/delays.h"
#include "runtime/tasking/dependents.h"
#include "runtime/tasking/entry_queue.h"
#include "runtime/tasking/local_note.h"
#include "support/check.h"

namespace pada::tasking {
namespace {

using Alternatives = std::span<const abi::AcceptAlternative>;

constexpr std::int32_t kNoneChosen = -1;

// A queue's mark is zero, or the alternative's number from one, doubled, plus one if it has a body.
std::uint32_t markFor(std::uint32_t index, bool hasBody) { return ((index + 1) << 1) | (hasBody ? 1 : 0); }
std::int32_t indexIn(std::uint32_t mark) { return static_cast<std::int32_t>(mark >> 1) - 1; }
bool hasBodyIn(std::uint32_t mark) { return (mark & 1) != 0; }

Task& serverOf(const Call& call) { return *static_cast<Task*>(call.target.owner); }

void dequeue(Task& server, Call& call) {
  PADA_CHECK_IF_SANITIZED(server.lock.isHeld() && server.queuedCalls != 0,
                          "a task's queues change only under its lock");
  removeFromQueue(call);
  --server.queuedCalls;
}

enum class Placement : std::uint8_t { kRefused, kInRendezvous, kServed, kCancelled, kQueued };

// With the server's lock held, and the caller's too for a requeue.
[[gnu::always_inline]] inline Placement place(Task& server, Call& call) {
  PADA_CHECK_IF_SANITIZED(server.lock.isHeld(), "a task's queues change only under its lock");
  if (!isCallable(server)) [[unlikely]] {
    return Placement::kRefused;
  }
  if (const std::uint32_t mark = server.accepting ? call.target.queue->openAlternative : 0; mark != 0) {
    server.accepting = false;
    observe(hasBodyIn(mark) ? CallEvent::kSelected : CallEvent::kAcceptedWithoutBody, call);
    if (hasBodyIn(mark)) {
      call.outerRendezvous = std::exchange(server.rendezvous, &call);
    }
    server.chosenAlternative.store(indexIn(mark), std::memory_order_release);
    return hasBodyIn(mark) ? Placement::kInRendezvous : Placement::kServed;
  }
  if (call.withAbort && shouldCancel(call)) {
    return Placement::kCancelled;
  }
  addToQueue(call);
  ++server.queuedCalls;
  observe(CallEvent::kQueued, call);
  return Placement::kQueued;
}

// Releases the server's lock and acts on the placement.
[[gnu::always_inline]] inline Task* followUp(Task& self, Task& server, Call& call, Placement placement) {
  if (placement == Placement::kInRendezvous) [[likely]] {
    return unlockAndClaim(server) ? &server : nullptr;
  }
  if (placement == Placement::kServed) {
    unlockAndWake(server);
  } else {
    server.lock.unlock();
  }
  if (placement == Placement::kQueued) {
    kernel::noteWaitForStrand();
  } else if (placement == Placement::kRefused) {
    failCall(call, abi::pada_tasking_error, "the called task has completed or been aborted");
  } else {
    finishCall(&self, call, placement == Placement::kServed ? Progress::kServed : Progress::kCancelled);
  }
  return nullptr;
}

// No order holds among the locks of tasks, so the second is only ever tried.
void lockBoth(Task& first, Task& second) {
  Task* waitedFor = &first;
  Task* tried = &second;
  for (waitedFor->lock.lock(); &first != &second && !tried->lock.tryLock(); waitedFor->lock.lock()) {
    waitedFor->lock.unlock();
    std::swap(waitedFor, tried);
  }
}

// With `self.lock` held. Sets `chosenAlternative` if there is a call.
Call* takeQueuedCall(Task& self, Alternatives alternatives) {
  QueueChooser chooser;
  for (std::int32_t index = 0; const abi::AcceptAlternative& alternative : alternatives) {
    EntryQueue* queue = alternative.target.queue;
    if (queue != nullptr && queue->length != 0 && chooser.wouldTake(*queue) && chooser.take(*queue)) {
      self.chosenAlternative.store(index, std::memory_order_relaxed);
    }
    if (chooser.isFinal()) {
      break;
    }
    ++index;
  }
  Call* call = chooser.call();
  if (call != nullptr) {
    dequeue(self, *call);
  }
  return call;
}

// False if every alternative is closed. Where two name the same entry, either may be chosen.
bool markOpenQueues(Alternatives alternatives) {
  bool anyIsOpen = false;
  for (std::uint32_t index = 0; const abi::AcceptAlternative& alternative : alternatives) {
    EntryQueue* queue = alternative.target.queue;
    if (queue != nullptr && (queue->openAlternative == 0 || kernel::choose(2) != 0)) {
      queue->openAlternative = markFor(index, alternative.hasBody != 0);
      anyIsOpen = true;
    }
    ++index;
  }
  return anyIsOpen;
}

void clearMarks(Alternatives alternatives) {
  for (const abi::AcceptAlternative& alternative : alternatives) {
    if (alternative.target.queue != nullptr) {
      alternative.target.queue->openAlternative = 0;
    }
  }
}

// Waits for a call, the deadline or an abort. Takes `self.lock` held and returns with it released.
[[gnu::always_inline]] inline void awaitCaller(Task& self, Alternatives alternatives, Wait wait,
                                               std::optional<Nanoseconds> deadline, const Site* site) {
  self.accepting = true;
  self.terminateIsOpen = wait == Wait::kOrTerminate;
  self.idleFor = nullptr;
  self.alternativeCount = static_cast<std::uint32_t>(alternatives.size());
  if (deadline) {
    self.lock.unlock();
    setAlarm(self.alarm, *deadline);
    self.lock.lock();
  }
  for (;; self.lock.lock()) {
    if (!self.accepting || self.alarm.expired || abortIsDue(self)) {
      self.accepting = false;
      self.lock.unlock();
      break;
    }
    if (self.terminateIsOpen && (!self.isServer || self.isWitness)) [[unlikely]] {
      announceIdleness(self);
      continue;
    }
    park(self, Activity::kAccepting, alternatives.data(), site);
    if (self.chosenAlternative.load(std::memory_order_acquire) != kNoneChosen) [[likely]] {
      break;
    }
    if (self.abortLevel != kWholeTask) {  // Its timeout or trigger has come, but a caller can still be accepted.
      kernel::interleave({.name = "end of a wait to accept"});
    }
  }
  if (deadline) {
    kernel::disarm(self.alarm);
    self.alarm.expired = false;
  }
}

std::int32_t unlessAborted(Task& self, std::int32_t result) {
  letAbortIn(self, "end of a select", result);
  return takeAbort(self) == Status::kNormal ? result : abi::kSelectPropagating;
}

}  // namespace

Task* callTask(Task& self, Call& call) {
  Task& server = serverOf(call);
  const bool locksCaller = partition.hasAborters && &server != &self;
  if (locksCaller) [[unlikely]] {
    lockBoth(server, self);
  } else {
    server.lock.lock();
  }
  const Placement placement = place(server, call);
  if (placement == Placement::kQueued) {
    noteQueued(call);
  }
  if (locksCaller) [[unlikely]] {
    self.lock.unlock();
  }
  return followUp(self, server, call, placement);
}

Task* requeueOnTask(Task& self, Call& call) {
  Task& server = serverOf(call);
  Task& caller = *call.caller;
  lockBoth(server, caller);
  const Placement placement = place(server, call);
  const bool wakesCaller = placement == Placement::kQueued && noteQueued(call) && std::exchange(caller.parked, false);
  if (&caller != &server) {
    caller.lock.unlock();
  }
  Task* acceptor = followUp(self, server, call, placement);
  if (wakesCaller) {
    kernel::resume(caller);
  }
  return acceptor;
}

// While we hold our own lock the call cannot be finished, so the server exists.
void cancelOnTask(Task& self, Call& call) {
  Task& server = serverOf(call);
  if (&server != &self && !server.lock.tryLock()) {
    self.lock.unlock();
    kernel::backOff(self, 0);
    return;
  }
  call.cancellable = false;
  if (isQueued(call)) {
    dequeue(server, call);
    observe(CallEvent::kCancelled, call);
    call.progress.store(Progress::kCancelled, std::memory_order_relaxed);
  }
  if (&server != &self) {
    server.lock.unlock();
  }
  self.lock.unlock();
}

void refuseCallers(Task& task) {
  for (EntryQueue* queue = task.queues; task.queuedCalls != 0;) {
    if (queue->length == 0) {
      ++queue;
      continue;
    }
    Call& call = *queue->first;
    dequeue(task, call);
    task.lock.unlock();
    failCall(call, abi::pada_tasking_error, "the called task completed before it accepted the call");
    task.lock.lock();
    if (task.queuedCalls != 0) {
      task.lock.unlock();
      kernel::interleave({.name = "refusal of the next caller", .subject = &task});
      task.lock.lock();
      if (kernel::isChecked) {
        queue = task.queues;  // In place of a note, since the task that runs may be any.
      }
    }
  }
  task.lock.unlock();
}

extern "C" {

std::int32_t pada_accept(Task* self, const abi::AcceptAlternative* first, std::uint32_t count, Wait wait,
                         std::int64_t time, abi::Rendezvous* rendezvous, const Site* site) {
  const Alternatives alternatives(first, count);
  const std::optional<Nanoseconds> deadline = isTimed(wait) ? deadlineOf(wait, time) : std::nullopt;
  kernel::interleave({.name = "accept", .subject = deadline.value_or(0)});
  self->lock.lock();
  if (abortIsDue(*self)) [[unlikely]] {
    self->lock.unlock();
    return unlessAborted(*self, abi::kSelectPropagating);
  }
  self->chosenAlternative.store(kNoneChosen, std::memory_order_relaxed);
  if (Call* call = self->queuedCalls == 0 ? nullptr : takeQueuedCall(*self, alternatives)) {
    self->lock.unlock();
    if (const std::int32_t chosen = self->chosenAlternative.load(std::memory_order_relaxed);
        alternatives[chosen].hasBody == 0) {
      observe(CallEvent::kAcceptedWithoutBody, *call);
      const LocalNote note(*self, chosen);
      finishCall(self, *call, Progress::kServed);
      return unlessAborted(*self, chosen);
    }
    observe(CallEvent::kSelected, *call);
    call->outerRendezvous = std::exchange(self->rendezvous, call);
  } else if (isTimed(wait) && !deadline) {
    self->lock.unlock();
    yieldProcessor(*self);  // A task that polls is waiting for another to run.
  } else if (!markOpenQueues(alternatives) && wait == Wait::kForEver) [[unlikely]] {
    self->lock.unlock();
    raise(*self, abi::Check::kAllGuardsClosed, site);
    return abi::kSelectPropagating;
  } else {
    awaitCaller(*self, alternatives, wait, deadline, site);
    clearMarks(alternatives);
  }
  const std::int32_t chosen = self->chosenAlternative.load(std::memory_order_relaxed);
  if (chosen == kNoneChosen || alternatives[chosen].hasBody == 0) {
    return kernel::returnFromWait(*self, unlessAborted(*self, chosen == kNoneChosen ? abi::kSelectExpired : chosen));
  }
  *rendezvous = {.parameters = self->rendezvous->parameters, .caller = self->rendezvous->caller};
  return kernel::returnFromWait(*self, chosen);
}

Status pada_accept_end(Task* self, Status pending) {
  PADA_CHECK_IF_SANITIZED(self->rendezvous != nullptr, "only a rendezvous that has begun is ended");
  kernel::interleave({.name = "end of a rendezvous"});
  Call& call = *std::exchange(self->rendezvous, self->rendezvous->outerRendezvous);
  if (abortIsDue(*self)) [[unlikely]] {
    self->requeue.target.entry = nullptr;
    failCall(call, abi::pada_tasking_error, "the called task was aborted during the rendezvous");
    return raiseAbortSignal(*self);
  }
  concludeService(*self, call, pending);
  return completeAbort(*self, pending == Status::kRequeued ? Status::kNormal : pending);
}

std::uint32_t pada_task_entry_count(Task* self, const EntryQueue* queue) {
  kernel::interleave({.name = "count of callers"});
  const std::lock_guard guard(self->lock);
  return queue->length;
}

}  // extern "C"
}  // namespace pada::tasking
