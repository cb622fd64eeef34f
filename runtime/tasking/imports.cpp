// What the tasking packages of the standard library import.
#include <mutex>
#include <string>

#include "runtime/tasking/dependents.h"
#include "runtime/tasking/entry_queue.h"
#include "runtime/tasking/lifetime.h"
#include "runtime/tasking/priority_changes.h"
#include "runtime/tasking/reports.h"

namespace pada::tasking {

extern "C" {

// ---- Ada.Real_Time, Ada.Real_Time.Timing_Events and Ada.Execution_Time

Nanoseconds pada_real_time_clock() {
  kernel::interleave({.name = "real-time clock", .kind = PointKind::kUse}, {.topic = Topic::kClock});
  return kernel::monotonicTime();
}

// A daemon counts as waiting at a terminate alternative whatever it is doing, and is left out of reports.
Status pada_task_become_daemon(Task* self) {
  self->lock.lock();
  self->isDaemon = true;
  announceIdleness(*self);
  return Status::kNormal;
}

void pada_execution_time_start() { kernel::measureProcessorTime(); }

Nanoseconds pada_execution_time_clock(const Task* task) { return kernel::processorTime(*task); }

// ---- Ada.Task_Identification

Task* pada_task_current(Task* self) { return self; }

Task* pada_task_environment() { return partition.environment; }

Status pada_task_abort(Task* self, Task* task) { return abi::pada_tasks_abort(self, &task, 1, nullptr); }

bool pada_task_is_activated(const Task* task) { return isPastActivation(askForStage(*task)); }

// Unlike the address of a task's record, its number is never used again.
std::uint64_t pada_task_number(Task* task) {
  std::unique_lock guard(task->lock);
  if (task->number != 0) {
    return task->number;
  }
  guard.unlock();
  kernel::interleave({.name = "numbering of a task"});
  guard.lock();
  if (task->number == 0) {
    task->number = ++partition.lastTaskNumber;
  }
  return task->number;
}

std::int32_t pada_task_name(const Task* task, char* name, std::int32_t capacity) {
  return static_cast<std::int32_t>(nameOf(*task).copy(name, capacity));
}

// ---- Ada.Dynamic_Priorities and System.Multiprocessors

std::int32_t pada_task_priority(const Task* task) {
  kernel::interleave({.name = "reading of a priority", .kind = PointKind::kUse}, kReadingPriorities);
  return task->priority;
}

void pada_task_set_priority(Task* task, std::int32_t priority) {
  kernel::interleave({.name = "change of a priority"}, {.topic = Topic::kPriorities, .writes = true});
  setPriority(*task, priority);
}

std::int32_t pada_processor_count() {
  static const auto kCount = static_cast<std::int32_t>(kernel::usableProcessors());  // Asking reads several files.
  return kCount;
}

}  // extern "C"
}  // namespace pada::tasking
