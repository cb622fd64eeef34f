// The queues of Priority_Queuing (RM D.4).
#include "runtime/tasking/entry_queue.h"

namespace pada::tasking {
namespace {

// The trigger of an asynchronous select keeps the priority with which it was made.
bool followsCaller(const Call& call) { return call.triggers == kNotAborted; }

Call* earliestChanged(const EntryQueue& queue) {
  Call* earliest = nullptr;
  Call* call = queue.first;
  for (std::uint32_t count = 0; count < queue.length; ++count, call = call->next) {
    const std::uint32_t change = followsCaller(*call) ? call->caller->priorityChange.load() : 0;
    if (change != 0 && (earliest == nullptr || change < earliest->caller->priorityChange)) {
      earliest = call;
    }
  }
  return earliest;
}

}  // namespace

void addByPriority(Call& call) {
  if (followsCaller(call)) {
    call.caller->priorityChange = 0;
    call.priority = call.caller->priority;
  }
  EntryQueue& queue = *call.target.queue;
  if (queue.length++ == 0) {
    queue.first = call.next = call.previous = &call;
    return;
  }
  Call* before = queue.first->previous;
  if (queue.first->priority < call.priority) {
    queue.first = &call;
  } else {
    while (before->priority < call.priority) {
      before = before->previous;
    }
  }
  linkAfter(*before, call);
}

void followPriorityChanges(EntryQueue& queue) {
  if (partition.priorityChanges == 0) {
    return;
  }
  while (Call* call = earliestChanged(queue)) {
    removeFromQueue(*call);
    addByPriority(*call);
  }
}

}  // namespace pada::tasking
