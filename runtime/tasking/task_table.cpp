#include "runtime/tasking/task_table.h"

#include <algorithm>
#include <new>

#include "runtime/tasking/reports.h"

namespace pada::tasking {
namespace {

const Site* ownWaitSite(const Task& task) {
  return task.waitSite == nullptr || task.waitSite->isInLibrary ? task.libraryCaller : task.waitSite;
}

}  // namespace

// With the task's lock held, which keeps a parked task, and so all that it waits for, as they are.
TaskTable::Row TaskTable::rowFor(const Task& task) {
  if (!task.parked) {
    return {.task = nameOf(task), .state = task.stage == Stage::kCreated ? "is not yet activated" : "is running"};
  }
  Row row{.task = nameOf(task), .position = positionOf(ownWaitSite(task)), .state = describeWait(task)};
  for (const ProtectedObject* held = task.innermostHeld; held != nullptr; held = held->outerHeld) {
    row.state += "; holds " + nameOf(*held);
  }
  if (task.propagating != nullptr) {
    row.state += std::string("; is propagating ") + task.propagating->name;
  }
  return row;
}

void TaskTable::addAbove(const Task& task) {
  if (rows_.size() == mostRows_) {
    rows_.pop_back();
    ++omitted_;
  }
  try {
    rows_.push_front(rowFor(task));
  } catch (const std::bad_alloc&) {
    ++omitted_;
  }
}

std::string TaskTable::text() const {
  std::size_t taskWidth = 0;
  std::size_t positionWidth = 0;
  for (const Row& row : rows_) {
    taskWidth = std::max(taskWidth, row.task.size());
    positionWidth = std::max(positionWidth, row.position.size());
  }
  std::string text;
  for (Row row : rows_) {
    row.task.resize(taskWidth, ' ');
    row.position.resize(positionWidth, ' ');
    text += "  " + row.task + "  " + row.position + "  " + row.state + "\n";
  }
  return omitted_ == 0 ? text : text + "  and " + std::to_string(omitted_) + " more\n";
}

}  // namespace pada::tasking
