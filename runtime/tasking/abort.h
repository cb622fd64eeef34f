// Abort (RM 9.8). Aborting only lowers a task's `abortLevel`; the task itself raises the abort signal, at its next
// completion point outside an abort-deferred operation. The level stays until the construct that it names is left.
#pragma once

#include "runtime/tasking/exceptions.h"
#include "runtime/tasking/task.h"
#include "support/check.h"

namespace pada::tasking {

inline kernel::Use readingAbortLevel(const Task& task) {
  return {.topic = Topic::kAbort, .address = &task.abortLevel, .isRoutine = true};
}

// Of the task, its calls or its dependents.
inline kernel::Use aborting(const Task& task) {
  return {.topic = Topic::kAbort, .address = &task.abortLevel, .writes = true};
}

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

// An abort may come here, unless the task would not notice it.
[[gnu::always_inline]] inline void letAbortIn(const Task& self, const char* point, kernel::Subject subject = {}) {
  kernel::pauseAtRandom();
  if (kernel::isChecked && self.abortLevel == kNotAborted && !defersAbort(self)) [[unlikely]] {
    kernel::interleave({.name = point, .kind = PointKind::kUse, .subject = subject}, readingAbortLevel(self));
  }
}

// An abort completion point, for a caller that has just let the abort in.
inline Status takeAbort(Task& self, Status pending = Status::kNormal) {
  return abortIsDue(self) ? raiseAbortSignal(self) : pending;
}

// An abort completion point.
inline Status completeAbort(Task& self, Status pending = Status::kNormal) {
  letAbortIn(self, "completion point", pending);
  return takeAbort(self, pending);
}

// The start of a potentially blocking operation (RM 9.5.1, H.5), which is a completion point too. This one is for an
// operation that does nothing before its next completion point but wait.
inline Status beginWait(Task& self, const Site* site) {
  if (self.innermostHeld != nullptr && partition.detectBlocking) [[unlikely]] {
    return raise(self, abi::pada_program_error, "potentially blocking operation in a protected action", site);
  }
  return takeAbort(self);
}

inline Status beginBlockingOperation(Task& self, const Site* site) {
  letAbortIn(self, "start of a blocking operation");
  return beginWait(self, site);
}

// With the task's lock held. The caller goes on to wake it. This is for a task that cannot be anywhere but in its
// present wait; any other needs `requestAbort`.
inline void lowerAbortLevel(Task& task, AbortLevel level) {
  PADA_CHECK_IF_SANITIZED(task.lock.isHeld(), "an abort is requested under its victim's lock");
  if (level < task.abortLevel.load(std::memory_order_relaxed)) {
    task.abortLevel.store(level, std::memory_order_release);
    task.stackLimit.store(abi::kAttention, std::memory_order_release);
  }
}

inline void requestAbort(Task& task, AbortLevel level) {
  if (level != kNotAborted) {
    kernel::noteUse(aborting(task));
    lowerAbortLevel(task, level);
  }
}

// Lets compiled code run on, unless an abort is waiting for the end of an abort-deferred operation.
void resetStackLimit(Task& self);

// As `pada_attend`, for a caller that has just let the abort in.
Status attend(Task& self, std::uint64_t bytes, const Site* site);

void abortDependents(Master& master);

// Tells the task that aborted `self`, if it is waiting, that `self` has tried to cancel its entry call.
void releaseAborter(Task& self);

}  // namespace pada::tasking
