// Each report is built whole and written at once, so that it is not torn by other output.
#include "runtime/tasking/reports.h"

#include <algorithm>
#include <cstdio>
#include <deque>
#include <mutex>
#include <new>
#include <span>
#include <string_view>

#include "runtime/tasking/calls.h"
#include "runtime/tasking/dependents.h"

namespace pada::tasking {
namespace {

constexpr std::size_t kMostRows = 1000;

struct Row {
  std::string task;
  std::string position;
  std::string state;
};

// Running out of memory may be the very thing that is being reported.
template <typename Compose>
void print(Compose compose, const char* otherwise) {
  if (kernel::isChecked) {
    return;  // The checker makes its own reports.
  }
  try {
    const std::string text = compose();
    std::fwrite(text.data(), 1, text.size(), stderr);
  } catch (const std::bad_alloc&) {
    std::fprintf(stderr, "%s\n", otherwise);
  }
}

std::string imageOf(abi::Literals literals, std::int64_t value) {
  return literals != nullptr ? literals[value] : std::to_string(value);
}

std::string positionOf(const Site* site) {
  return site == nullptr ? "" : std::string(site->file) + ":" + std::to_string(site->line);
}

std::string describeCall(const Call& call) {
  std::string text = "calls " + entryName(call.target);
  if (targetsTask(call)) {
    const std::string server = nameOf(*static_cast<const Task*>(call.target.owner));
    text += std::string_view(call.target.entry->name).starts_with(server + ".") ? "" : " of " + server;
  }
  // A live program's queue may be changing, since we do not hold its lock.
  if (__atomic_load_n(&call.next, __ATOMIC_RELAXED) == nullptr) {
    return text + ", being served";
  }
  return text + ", " + std::to_string(__atomic_load_n(&call.target.queue->length, __ATOMIC_RELAXED)) + " queued";
}

std::string describeAccept(const Task& task) {
  std::string open;
  const auto* alternatives = static_cast<const abi::AcceptAlternative*>(task.awaited);
  for (const abi::AcceptAlternative& alternative : std::span(alternatives, task.alternativeCount)) {
    if (alternative.target.queue != nullptr) {
      open += (open.empty() ? "" : " or ") + entryName(alternative.target);
    }
  }
  std::string text = open.empty() ? "has no accept alternative open" : "waits to accept " + open;
  text += task.terminateIsOpen ? ", or to terminate" : "";
  if (task.queuedCalls != 0) {
    text += ", with " + std::to_string(task.queuedCalls) + " queued on its other entries";
  }
  return text;
}

std::string describeLocking(const Task& task) {
  const auto& object = *static_cast<const ProtectedObject*>(task.awaited);
  const std::string text = std::string("waits to enter ") + object.type->name;
  return text + (object.owner == &task ? ", which it holds itself" : ", which another task holds");
}

// With the task's lock held, which keeps a parked task, and so all that it waits for, as they are.
Row rowFor(const Task& task) {
  if (!task.parked) {
    return {.task = nameOf(task), .state = task.stage == Stage::kCreated ? "is not yet activated" : "is running"};
  }
  Row row{.task = nameOf(task), .position = positionOf(task.waitSite), .state = describeWait(task)};
  for (const ProtectedObject* held = task.innermostHeld; held != nullptr; held = held->outerHeld) {
    row.state += std::string("; holds ") + held->type->name;
  }
  if (task.propagating != nullptr) {
    row.state += std::string("; is propagating ") + task.propagating->name;
  }
  return row;
}

// Keeps the oldest tasks' rows, and counts the rest.
class Table {
 public:
  Table() {
    Task& environment = *partition.environment;
    {
      const std::lock_guard guard(environment.familyLock);
      for (Master* master = environment.mastersWithDependents; master != nullptr; master = master->nextWithDependents) {
        forEachDependent(*master, [&](Task& task) { return add(task); });
      }
    }
    add(environment);
  }

  [[nodiscard]] std::string text() const {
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

 private:
  bool add(Task& task) {
    const std::lock_guard guard(task.lock);
    if (task.stage == Stage::kTerminated || task.isDaemon) {
      return true;
    }
    try {
      rows_.push_front(rowFor(task));
    } catch (const std::bad_alloc&) {  // It must not escape the walk, which holds locks.
      ++omitted_;
    }
    if (rows_.size() > kMostRows) {
      rows_.pop_back();
      ++omitted_;
    }
    return true;
  }

  std::deque<Row> rows_;
  std::size_t omitted_ = 0;
};

}  // namespace

std::string nameOf(const Task& task) {
  if (task.master == nullptr) {
    return partition.program->mainName;
  }
  std::string name;
  std::size_t index = 0;
  for (const char character : std::string_view(task.name->pattern)) {
    if (character == abi::kNameIndexMark && index < abi::kMaxNameIndexes) {
      name += imageOf(task.name->literals[index], task.nameIndexes[index]);
      ++index;
    } else {
      name += character;
    }
  }
  return name;
}

std::string summaryOf(const abi::Occurrence& occurrence) {
  const std::string message(occurrence.message.data(), occurrence.messageLength);
  return occurrence.identity->name + (message.empty() ? "" : " : " + message);
}

std::string entryName(const abi::EntryTarget& target) {
  const abi::Entry& entry = *target.entry;
  return entry.name + (entry.isFamily != 0 ? " (" + imageOf(entry.memberLiterals, target.member) + ")" : "");
}

std::string describeWait(const Task& task) {
  switch (task.activity) {
    case Activity::kCalling: return describeCall(*static_cast<const Call*>(task.awaited));
    case Activity::kAccepting: return describeAccept(task);
    case Activity::kDelaying: return "delays";
    case Activity::kReading: return "waits for input";
    case Activity::kLocking: return describeLocking(task);
    case Activity::kActivating: return "waits for the activation of its new tasks";
    case Activity::kAwaiting: return "waits for its dependent tasks to terminate";
    case Activity::kAborting: return "waits for the tasks it aborted to cancel their calls";
  }
  kernel::fail("unknown activity");
}

void reportDeath(const Task& self) {
  print(
      [&] {
        const std::string position = positionOf(self.occurrence.site);
        return "pada: task " + nameOf(self) + " died" + (position.empty() ? "" : " at " + position) + ": raised " +
               summaryOf(self.occurrence) + "\n";
      },
      self.occurrence.identity->name);
}

void reportEnvironmentFailure(const Task& self) {
  print([&] { return "\nraised " + summaryOf(self.occurrence) + "\n"; }, self.occurrence.identity->name);
}

void reportEnvironmentAbort() {
  constexpr const char* kText = "pada: the environment task was aborted";
  print([] { return std::string(kText) + "\n"; }, kText);
}

void describeTasks(bool deadlock) {
  const char* heading = deadlock ? "pada: deadlock: no task can ever run again" : "pada: the tasks at this moment";
  print([&] { return heading + ("\n" + Table().text()); }, heading);
}

}  // namespace pada::tasking
