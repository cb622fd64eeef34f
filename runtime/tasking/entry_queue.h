// The callers waiting on one entry: oldest first, or by priority and then age (RM D.4).
//
// Every function needs the lock of the task or protected object that owns the queue.
#pragma once

#include "runtime/tasking/task.h"
#include "support/check.h"

namespace pada::tasking {

inline constexpr kernel::Use kReadingPriorities{.topic = Topic::kPriorities, .isRoutine = true};

inline bool isQueued(const Call& call) { return call.next != nullptr; }

// Into a queue that is not empty.
inline void linkAfter(Call& before, Call& call) {
  call.previous = &before;
  call.next = before.next;
  call.next->previous = &call;
  before.next = &call;
}

void addByPriority(Call& call);
void forgetPriority(Call& call);  // Just before it leaves its queue.
// A call whose caller's priority was set goes behind those of its new priority. That is done when the queue is next
// used, since only then is its lock held.
void followPriorityChanges(EntryQueue& queue);

inline void addToQueue(Call& call) {
  PADA_CHECK_IF_SANITIZED(!isQueued(call), "a call is in at most one queue");
  PADA_CHECK_IF_SANITIZED(call.progress == Progress::kUnderWay, "a call that is over is not queued");
  EntryQueue& queue = *call.target.queue;
  if (partition.queueOrder == QueueOrder::kOldest) [[unlikely]] {
    call.arrival = ++partition.arrivals;
  }
  if (partition.priorityQueuing) [[unlikely]] {
    followPriorityChanges(queue);
    addByPriority(call);
  } else if (queue.length++ == 0) {
    queue.first = call.next = call.previous = &call;
  } else {
    linkAfter(*queue.first->previous, call);
  }
}

inline void removeFromQueue(Call& call) {
  PADA_CHECK_IF_SANITIZED(isQueued(call) && call.target.queue->length != 0, "a call leaves only a queue that it is in");
  if (partition.priorityQueuing) [[unlikely]] {
    forgetPriority(call);
  }
  EntryQueue& queue = *call.target.queue;
  if (--queue.length == 0) {
    queue.first = nullptr;
  } else {
    call.previous->next = call.next;
    call.next->previous = call.previous;
    if (queue.first == &call) {
      queue.first = call.next;
    }
  }
  call.next = call.previous = nullptr;
}

// Picks the queue to serve from the open ones that have callers, which are offered in textual order.
class QueueChooser {
 public:
  [[nodiscard]] bool wouldTake(EntryQueue& queue) const {
    if (partition.priorityQueuing) [[unlikely]] {
      followPriorityChanges(queue);
    }
    if (chosen_ == nullptr) {
      return true;
    }
    if (partition.priorityQueuing) {
      return queue.first->priority > chosen_->first->priority;
    }
    return partition.queueOrder != QueueOrder::kOldest || queue.first->arrival < chosen_->first->arrival;
  }

  // False if an earlier queue is kept. Where any will do, the kernel says whether to pass that one over.
  bool take(EntryQueue& queue) {
    const QueueOrder order = partition.queueOrder;
    if (chosen_ != nullptr && !partition.priorityQueuing && order == QueueOrder::kAny && kernel::choose(2) == 0) {
      isFinal_ = true;
      return false;
    }
    chosen_ = &queue;
    isFinal_ = !partition.priorityQueuing && order == QueueOrder::kTextual;
    return true;
  }

  [[nodiscard]] bool isFinal() const { return isFinal_; }
  [[nodiscard]] Call* call() const { return chosen_ == nullptr ? nullptr : chosen_->first; }

 private:
  EntryQueue* chosen_ = nullptr;
  bool isFinal_ = false;
};

}  // namespace pada::tasking
