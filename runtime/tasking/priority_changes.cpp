// The callers are the nodes of one search tree, ordered by queue and then by the time of the change. It is a treap
// whose weights come from the callers' addresses, so its shape depends only on what is in it, as a checker's states
// should.
#include "runtime/tasking/priority_changes.h"

#include <mutex>

namespace pada::tasking {
namespace {

std::uintptr_t bitsOf(const void* address) { return reinterpret_cast<std::uintptr_t>(address); }

std::uintptr_t queueOf(const Task& task) { return bitsOf(task.followingCall->target.queue); }

bool isBefore(const Task& left, const Task& right) {
  return std::pair(queueOf(left), left.priorityChange) < std::pair(queueOf(right), right.priorityChange);
}

std::uint64_t weightOf(const Task& task) {
  constexpr std::uint64_t kScatter = 0x9E3779B97F4A7C15;
  const std::uint64_t bits = bitsOf(&task) * kScatter;
  return (bits ^ (bits >> 32)) * kScatter;
}

Task** linkToward(Task& node, const Task& task) {
  return isBefore(task, node) ? &node.changedBefore : &node.changedAfter;
}

void file(Task& task) {
  task.priorityChange = ++partition.priorityChanges;
  ++partition.changedCallerCount;
  Task** link = &partition.changedCallers;
  while (*link != nullptr && weightOf(**link) > weightOf(task)) {
    link = linkToward(**link, task);
  }
  // What was here is split between the newcomer's two sides.
  Task** before = &task.changedBefore;
  Task** after = &task.changedAfter;
  for (Task* node = std::exchange(*link, &task); node != nullptr;) {
    Task**& side = isBefore(*node, task) ? before : after;
    *side = node;
    side = linkToward(*node, task);
    node = std::exchange(*side, nullptr);
  }
}

void unfile(Task& task) {
  Task** link = &partition.changedCallers;
  while (*link != &task) {
    link = linkToward(**link, task);
  }
  Task* before = std::exchange(task.changedBefore, nullptr);
  Task* after = std::exchange(task.changedAfter, nullptr);
  while (before != nullptr && after != nullptr) {
    Task*& heavier = weightOf(*before) > weightOf(*after) ? before : after;
    *link = heavier;
    link = linkToward(*heavier, task);
    heavier = *link;
  }
  *link = before != nullptr ? before : after;
  task.priorityChange = 0;
  --partition.changedCallerCount;
}

// With the task's priority lock held.
void forgetChange(Task& task) {
  if (task.priorityChange != 0) {
    const std::lock_guard guard(partition.changedCallersLock);
    unfile(task);
  }
}

}  // namespace

void setPriority(Task& task, std::int32_t priority) {
  const std::lock_guard guard(task.priorityLock);
  task.priority = priority;
  if (task.followingCall != nullptr) {
    const std::lock_guard treeGuard(partition.changedCallersLock);
    if (task.priorityChange != 0) {
      unfile(task);
    }
    file(task);
  }
}

void followCaller(Call& call) {
  Task& caller = *call.caller;
  const std::lock_guard guard(caller.priorityLock);
  forgetChange(caller);  // It has another call queued only if it blocks in a protected action.
  caller.followingCall = &call;
  call.priority = caller.priority;
}

void stopFollowingCaller(Call& call) {
  Task& caller = *call.caller;
  const std::lock_guard guard(caller.priorityLock);
  if (caller.followingCall == &call) {
    forgetChange(caller);
    caller.followingCall = nullptr;
  }
}

Call* earliestChangedCall(const EntryQueue& queue) {
  if (partition.changedCallerCount == 0) {
    return nullptr;
  }
  const std::lock_guard guard(partition.changedCallersLock);
  Call* earliest = nullptr;
  for (const Task* node = partition.changedCallers; node != nullptr;) {
    if (queueOf(*node) == bitsOf(&queue)) {
      earliest = node->followingCall;
    }
    node = queueOf(*node) < bitsOf(&queue) ? node->changedAfter : node->changedBefore;
  }
  return earliest;
}

}  // namespace pada::tasking
