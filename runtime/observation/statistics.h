// Counts entry calls and their time in queues, by entry and by task.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "runtime/observation/histogram.h"
#include "runtime/tasking/observer.h"

namespace pada::observation {

using kernel::Nanoseconds;

// For one entry declaration: the members of a family and the objects of a type are taken together.
struct EntryStatistics {
  std::string name;
  std::int64_t calls = 0;  // Requeues to it included.
  std::int64_t queued = 0;
  std::int64_t requeues = 0;  // From it.
  std::int64_t cancellations = 0;
  std::int64_t longestQueue = 0;
  Histogram waits;  // Of the calls that queued.
};

// A call's wait is its time in queues, through all its requeues. A trigger's does not count: its task runs meanwhile.
struct TaskStatistics {
  std::string name;
  const void* type = nullptr;
  std::int64_t calls = 0;
  std::int64_t served = 0;    // Those of its calls that ended in an entry body or a rendezvous.
  std::int64_t accepted = 0;  // Other tasks' calls.
  std::int64_t blockingCalls = 0;
  Nanoseconds totalWait = 0;
  Nanoseconds longestWait = 0;

  [[nodiscard]] Nanoseconds meanWait() const { return blockingCalls == 0 ? 0 : totalWait / blockingCalls; }
};

struct Statistics {
  std::deque<EntryStatistics> entries;  // In the order of their first calls.
  std::deque<TaskStatistics> tasks;     // Those that made or accepted a call.
  Histogram waits;                      // Of all calls, so zero for one that never queued.
  std::int64_t blocks = 0;              // The times that a task stopped to wait, for whatever reason.

  // Jain's index of the mean waits of the tasks of one type: 1 if they are equal, 1/n if one task of n does all the
  // waiting. It is the lowest of any type, and nothing unless two tasks of a type made calls.
  [[nodiscard]] std::optional<double> fairness() const;
};

class StatisticsRecorder final : public tasking::Observer {
 public:
  void on(tasking::TaskEvent event, const abi::Task& task, Nanoseconds now) override;
  void on(tasking::CallEvent event, const abi::Call& call, Nanoseconds now) override;

  // Once the events have stopped. A call that is still queued has waited until now, so starvation shows.
  const Statistics& finish(Nanoseconds now);

 private:
  struct OpenCall {
    TaskStatistics* caller = nullptr;  // Null once the call has ended.
    EntryStatistics* entry = nullptr;
    bool isTrigger = false;
    bool isSelected = false;
    std::optional<Nanoseconds> queuedAt;
    Nanoseconds waited = 0;
  };

  TaskStatistics& recordFor(const abi::Task& task);
  void present(OpenCall& open, const abi::Entry& entry);
  static void leaveQueue(OpenCall& open, Nanoseconds now);
  void end(OpenCall& open, Nanoseconds now);

  Statistics statistics_;
  std::unordered_map<const abi::Entry*, EntryStatistics*> entries_;
  std::unordered_map<const abi::Task*, TaskStatistics*> tasks_;
  std::unordered_map<const abi::Call*, OpenCall> calls_;
};

}  // namespace pada::observation
