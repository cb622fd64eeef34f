// The runtime reuses its records, so an address stands for a task only until it ends, and for a call until the next.
#include "runtime/observation/statistics.h"

#include <algorithm>

#include "runtime/tasking/calls.h"
#include "runtime/tasking/reports.h"

namespace pada::observation {

using tasking::CallEvent;
using tasking::TaskEvent;

std::optional<double> Statistics::fairness() const {
  struct Sums {
    double count = 0;
    double waits = 0;
    double squares = 0;
  };
  std::unordered_map<const void*, Sums> types;
  for (const TaskStatistics& task : tasks) {
    if (task.blockingCalls != 0) {
      const auto wait = static_cast<double>(task.meanWait());
      Sums& sums = types[task.type];
      sums = {.count = sums.count + 1, .waits = sums.waits + wait, .squares = sums.squares + (wait * wait)};
    }
  }
  std::optional<double> lowest;
  for (const auto& [type, sums] : types) {
    if (sums.count > 1) {
      const double index = sums.squares == 0 ? 1 : sums.waits * sums.waits / (sums.count * sums.squares);
      lowest = std::min(lowest.value_or(1), index);
    }
  }
  return lowest;
}

void StatisticsRecorder::on(TaskEvent event, const abi::Task& task, Nanoseconds /*now*/) {
  if (event == TaskEvent::kBlocked) {
    ++statistics_.blocks;
  } else if (event == TaskEvent::kEnded) {
    tasks_.erase(&task);
  }
}

void StatisticsRecorder::on(CallEvent event, const abi::Call& call, Nanoseconds now) {
  OpenCall& open = calls_[&call];
  switch (event) {
    case CallEvent::kMade:
      open = {.caller = &recordFor(*call.caller), .isTrigger = call.triggers != tasking::kNotAborted};
      ++open.caller->calls;
      present(open, *call.target.entry);
      break;
    case CallEvent::kQueued:
      open.queuedAt = now;
      ++open.entry->queued;
      open.entry->longestQueue = std::max<std::int64_t>(open.entry->longestQueue, call.target.queue->length);
      break;
    case CallEvent::kSelected:
    case CallEvent::kAcceptedWithoutBody:
      leaveQueue(open, now);
      open.isSelected = true;
      if (tasking::targetsTask(call)) {
        ++recordFor(*static_cast<const abi::Task*>(call.target.owner)).accepted;
      }
      break;
    case CallEvent::kRequeued:
      ++open.entry->requeues;
      present(open, *call.target.entry);
      break;
    case CallEvent::kFinished:
      open.caller->served += open.isSelected ? 1 : 0;
      end(open, now);
      break;
    case CallEvent::kCancelled:
      ++open.entry->cancellations;
      end(open, now);
      break;
  }
}

const Statistics& StatisticsRecorder::finish(Nanoseconds now) {
  for (auto& [call, open] : calls_) {
    if (open.caller != nullptr) {
      end(open, now);
    }
  }
  return statistics_;
}

TaskStatistics& StatisticsRecorder::recordFor(const abi::Task& task) {
  TaskStatistics*& record = tasks_[&task];
  if (record == nullptr) {
    record = &statistics_.tasks.emplace_back(
        TaskStatistics{.name = tasking::nameOf(task), .type = reinterpret_cast<const void*>(task.body)});
  }
  return *record;
}

void StatisticsRecorder::present(OpenCall& open, const abi::Entry& entry) {
  EntryStatistics*& record = entries_[&entry];
  if (record == nullptr) {
    record = &statistics_.entries.emplace_back(EntryStatistics{.name = entry.name});
  }
  ++record->calls;
  open.entry = record;
  open.isSelected = false;
}

void StatisticsRecorder::leaveQueue(OpenCall& open, Nanoseconds now) {
  if (const std::optional<Nanoseconds> since = std::exchange(open.queuedAt, std::nullopt)) {
    open.entry->waits.add(now - *since);
    open.waited += now - *since;
  }
}

void StatisticsRecorder::end(OpenCall& open, Nanoseconds now) {
  leaveQueue(open, now);
  TaskStatistics& caller = *std::exchange(open.caller, nullptr);
  if (!open.isTrigger) {
    statistics_.waits.add(open.waited);
    ++caller.blockingCalls;
    caller.totalWait += open.waited;
    caller.longestWait = std::max(caller.longestWait, open.waited);
  }
}

}  // namespace pada::observation
