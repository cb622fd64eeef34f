// The queues of Priority_Queuing (RM D.4).
//
// The calls of one priority are a run, whose first and last name each other by `otherEnd`. A newcomer steps over whole
// runs, so it takes no more steps than there are priorities.
#include "runtime/tasking/entry_queue.h"

#include "runtime/tasking/priority_changes.h"

namespace pada::tasking {
namespace {

// The trigger of an asynchronous select keeps the priority with which it was made.
bool followsCaller(const Call& call) { return call.triggers == kNotAborted; }

void markRun(Call& oneEnd, Call& otherEnd) {
  oneEnd.otherEnd = &otherEnd;
  otherEnd.otherEnd = &oneEnd;
}

void leaveRun(Call& call) {
  Call* otherEnd = std::exchange(call.otherEnd, nullptr);
  if (otherEnd != nullptr && otherEnd != &call) {
    const bool isFirst = &call == call.target.queue->first || call.previous->priority != call.priority;
    markRun(isFirst ? *call.next : *call.previous, *otherEnd);
  }
}

}  // namespace

void addByPriority(Call& call) {
  if (followsCaller(call)) {
    followCaller(call);
  }
  EntryQueue& queue = *call.target.queue;
  call.otherEnd = &call;
  if (queue.length++ == 0) {
    queue.first = call.next = call.previous = &call;
    return;
  }
  Call* before = queue.first->previous;
  if (queue.first->priority < call.priority) {
    queue.first = &call;
  } else {
    while (before->priority < call.priority) {
      before = before->otherEnd->previous;
    }
    if (before->priority == call.priority) {
      markRun(*std::exchange(before->otherEnd, nullptr), call);
    }
  }
  linkAfter(*before, call);
}

void forgetPriority(Call& call) {
  leaveRun(call);
  if (followsCaller(call)) {
    stopFollowingCaller(call);
  }
}

void followPriorityChanges(EntryQueue& queue) {
  while (Call* call = earliestChangedCall(queue)) {
    removeFromQueue(*call);
    addByPriority(*call);
  }
}

}  // namespace pada::tasking
