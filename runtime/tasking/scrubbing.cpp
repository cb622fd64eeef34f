#include "runtime/tasking/scrubbing.h"

#include <algorithm>
#include <cstring>
#include <tuple>
#include <vector>

#include "runtime/tasking/calls.h"
#include "runtime/tasking/entry_queue.h"
#include "runtime/tasking/storage.h"

namespace pada::tasking {
namespace {

constexpr std::uint32_t kAboveEveryRank = 1U << 24;

template <typename Record>
void zero(Record& record) {
  std::memset(static_cast<void*>(&record), 0, sizeof record);
}

void scrubAlarm(Alarm& alarm) {
  if (alarm.state == kernel::Timer::State::kIdle) {
    alarm.fire = nullptr;
  }
}

void addQueuedCalls(Task& task, std::vector<Call*>& calls) {
  const auto add = [&](Call* call) {
    if (!isQueued(*call)) {
      call->arrival = 0;
    } else if (std::ranges::find(calls, call) == calls.end()) {
      calls.push_back(call);
    }
  };
  if (Call* call = task.ownCall) {
    add(call);
  }
  for (Call* trigger = task.innermostTrigger; trigger != nullptr; trigger = trigger->outer) {
    add(trigger);
  }
}

}  // namespace

void freeSpareStorage(Task& task) {
  freeSpareCalls(task);
  if (task.spareCalls != nullptr) {
    zero(task.firstCall);  // As good as a fresh record.
  }
  freeSpareSecondaryChunk(task);
}

void scrub(Task& task) {
  if (!task.parked) {
    task.activity = {};
    task.awaited = nullptr;
    task.waitSite = nullptr;
  }
  if (!task.accepting) {
    task.chosenAlternative.store(0, std::memory_order_relaxed);
    task.alternativeCount = 0;
    task.terminateIsOpen = false;
    task.idleFor = nullptr;
  }
  if (task.requeue.target.entry == nullptr) {
    zero(task.requeue);
  }
  if (task.abortLevel == kNotAborted) {
    task.stackLimit.store(task.trueStackLimit, std::memory_order_relaxed);
  }
  if (abi::Occurrence& occurrence = task.occurrence; occurrence.identity != nullptr) {
    std::fill(occurrence.message.begin() + occurrence.messageLength, occurrence.message.end(), '\0');
  }
  scrubAlarm(task.alarm);
  scrubSecondaryStack(task);
}

void scrubOccurrence(Task& task) { zero(task.occurrence); }

void rankArrivals(std::span<Task* const> tasks) {
  std::vector<Call*> calls;
  for (Task* task : tasks) {
    addQueuedCalls(*task, calls);
  }
  std::ranges::sort(calls, {}, [](const Call* call) { return std::tuple(call->target.owner, call->arrival); });
  for (std::size_t i = 0; i < calls.size(); ++i) {
    const bool isOldest = i == 0 || calls[i - 1]->target.owner != calls[i]->target.owner;
    calls[i]->arrival = isOldest ? 1 : calls[i - 1]->arrival + 1;
  }
  partition.arrivals = kAboveEveryRank;
}

void rankPriorityChanges(std::span<Task* const> tasks) {
  std::vector<Task*> changed;
  for (Task* task : tasks) {
    if (task->priorityChange != 0) {
      changed.push_back(task);
    }
  }
  std::ranges::sort(changed, {}, &Task::priorityChange);
  partition.priorityChanges = 0;
  for (Task* task : changed) {
    task->priorityChange = ++partition.priorityChanges;
  }
}

}  // namespace pada::tasking
