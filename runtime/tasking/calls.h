// The life of an entry call, whether its target is a task or a protected object (RM 9.5.3, 9.5.4, 9.7).
//
// At any moment a call that is under way is either on one queue or in the hands of one task, which must queue it,
// serve it or finish it. It is finished exactly once, and only its caller takes it off a queue to cancel it.
#pragma once

#include <string_view>

#include "runtime/tasking/task.h"

namespace pada::tasking {

inline bool isOver(const Call& call) { return call.progress.load(std::memory_order_acquire) != Progress::kUnderWay; }

inline bool targetsTask(const Call& call) { return call.target.entry->body == nullptr; }

// These two need the caller's lock, unless no other task has yet seen the call.
inline bool isAborted(const Call& call) { return call.withdrawn || call.caller->abortLevel < call.abortedBelow; }
inline bool shouldCancel(const Call& call) { return call.alarm.expired || isAborted(call); }

// The caller may free the record as soon as it is finished. `self` is the running task, if there is one.
void finishCall(const Task* self, Call& call, Progress progress);
void failCall(Call& call, const abi::Exception& identity, std::string_view message);
// By how the entry body or accept body ended: finishes the call or requeues it.
void concludeService(Task& self, Call& call, Status status);

// Notes that a call has just been queued, under the same locks as `isAborted`. True if the caller has to be woken.
inline bool noteQueued(Call& call) {
  call.cancellable = call.withAbort;
  const bool isFirstTime = call.cancellable && !std::exchange(call.wasCancellable, true);
  return (isFirstTime && call.triggers != kNotAborted) || (call.cancellable && shouldCancel(call));
}

// A record for a call by `self`, which must give it back with `releaseCall`. Null means that Storage_Error propagates.
Call* acquireCall(Task& self, const Site* site);
void releaseCall(Task& self, Call& call);
void freeSpareCalls(Task& task);  // All but the one that is part of the task.

// Presents a new call to its target. Returns an acceptor that the caller has to resume, if there is one.
Task* issueCall(Task& self, Call& call, const abi::EntryTarget& target, void* parameters);

// Tries once. Takes `self.lock` held and returns with it released.
void tryToCancel(Task& self, Call& call);

enum class Until : std::uint8_t { kOver, kOverOrCancellable };
// Cancels the call if that becomes due and is allowed. The acceptor is `issueCall`'s result.
void awaitCall(Task& self, Call& call, Until until, Task* acceptor = nullptr);

// Releases a call that is over, and completes a pending abort or propagates the call's exception.
CallOutcome outcomeOf(Task& self, Call& call);

}  // namespace pada::tasking
