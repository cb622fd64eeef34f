// Abort (RM 9.8). Aborting only lowers a task's `abortLevel`; the task itself raises the abort signal, at its next
// completion point outside an abort-deferred operation. The level stays until the construct that it names is left.
#pragma once

#include "runtime/tasking/exceptions.h"
#include "runtime/tasking/task.h"

namespace pada::tasking {

inline bool defersAbort(const Task& self) { return self.abortDeferral != 0 || self.innermostHeld != nullptr; }

inline bool abortIsDue(const Task& self) { return self.abortLevel != kNotAborted && !defersAbort(self); }

// Victims are made abnormal one by one. Whoever may have seen one of them waits here, with no lock held, for the rest:
// then no task can tell that an abort is not the single step that the checker makes it.
inline void awaitAbortUnderWay() {
  partition.abortLock.lock();
  partition.abortLock.unlock();
}

inline Status raiseAbortSignal(Task& self) {
  if (self.abortLevel == kWholeTask) {
    awaitAbortUnderWay();
  }
  self.occurrence.identity = &abi::pada_abort_signal;
  self.occurrence.site = nullptr;
  self.occurrence.messageLength = 0;
  return Status::kPropagating;
}

// An abort completion point.
inline Status completeAbort(Task& self, Status pending = Status::kNormal) {
  return abortIsDue(self) ? raiseAbortSignal(self) : pending;
}

// The start of a potentially blocking operation (RM 9.5.1, H.5), which is a completion point too.
inline Status beginBlockingOperation(Task& self, const Site* site) {
  if (self.innermostHeld != nullptr && partition.detectBlocking) [[unlikely]] {
    return raise(self, abi::pada_program_error, "potentially blocking operation in a protected action", site);
  }
  return completeAbort(self);
}

// With the task's lock held. The caller goes on to wake it.
inline void requestAbort(Task& task, AbortLevel level) {
  if (level < task.abortLevel.load(std::memory_order_relaxed)) {
    task.abortLevel.store(level, std::memory_order_release);
    task.stackLimit.store(abi::kAttention, std::memory_order_release);
  }
}

// Lets compiled code run on, unless an abort is waiting for the end of an abort-deferred operation.
void resetStackLimit(Task& self);

void abortDependents(Master& master);

// Tells the task that aborted `self`, if it is waiting, that `self` has tried to cancel its entry call.
void releaseAborter(Task& self);

}  // namespace pada::tasking
