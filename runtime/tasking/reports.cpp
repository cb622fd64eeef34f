// Each report is built whole and written at once, so that it is not torn by other output.
#include "runtime/tasking/reports.h"

#include <cstdio>
#include <mutex>
#include <new>
#include <span>
#include <string_view>

#include "runtime/kernel/blocking.h"
#include "runtime/kernel/memory_reserve.h"
#include "runtime/tasking/calls.h"
#include "runtime/tasking/task_table.h"
#include "support/check.h"

namespace pada::tasking {
namespace {

std::atomic<bool> aTaskHasDied = false;

// Running out of memory may be the very thing that is being reported.
template <typename Compose>
void print(Compose compose, const char* otherwise) {
  if (kernel::isChecked) {
    return;  // The checker makes its own reports.
  }
  try {
    const std::string text = compose();
    kernel::callBlocking(kernel::systemCalls.write, [&] { return std::fwrite(text.data(), 1, text.size(), stderr); });
  } catch (const std::bad_alloc&) {
    kernel::callBlocking(kernel::systemCalls.write, [&] { return std::fprintf(stderr, "%s\n", otherwise); });
  }
}

std::string imageOf(abi::Literals literals, std::int64_t value) {
  return literals != nullptr ? literals[value] : std::to_string(value);
}

template <typename ImageOfIndex>
std::string fillIn(const abi::NamePattern& name, ImageOfIndex imageOfIndex) {
  std::string text;
  std::size_t position = 0;
  for (const char character : std::string_view(name.pattern)) {
    if (character == abi::kNameIndexMark && position < abi::kMaxNameIndexes) {
      text += imageOfIndex(position++);
    } else {
      text += character;
    }
  }
  return text;
}

// The entry's name starts with that of its type, which for a single task or object is also the owner's.
std::string describeCall(const Call& call) {
  const std::string owner = targetsTask(call) ? nameOf(*static_cast<const Task*>(call.target.owner))
                                              : nameOf(*static_cast<const ProtectedObject*>(call.target.owner));
  const bool namesOwner = std::string_view(call.target.entry->name).starts_with(owner + ".");
  std::string text = "calls " + entryName(call.target);
  text += targetsTask(call) && !namesOwner ? " of " + owner : "";
  // A live program's queue may be changing, since we do not hold its lock.
  if (__atomic_load_n(&call.next, __ATOMIC_RELAXED) == nullptr) {
    text += ", being served";
  } else {
    text += ", " + std::to_string(__atomic_load_n(&call.target.queue->length, __ATOMIC_RELAXED)) + " queued";
  }
  return targetsTask(call) || namesOwner ? text : text + " on " + owner;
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
  const std::string text = "waits to enter " + nameOf(object);
  return text + (object.owner == &task ? ", which it holds itself" : ", which another task holds");
}

std::string allTasks(TaskTable table = TaskTable()) {
  forEachTask([&](Task& task) {
    const std::lock_guard guard(task.lock);
    if (task.stage != Stage::kTerminated && !task.isDaemon) {
      table.addAbove(task);
    }
    return true;
  });
  return table.text();
}

// Memory that ran out explains a standstill unless the program has plainly got over it.
bool standsStillForLackOfMemory() {
  if (!kernel::hasLackedMemory()) {
    return false;
  }
  bool isUnhandled = aTaskHasDied;
  forEachTask([&](const Task& task) {
    isUnhandled = isUnhandled || task.propagating != nullptr;
    return !isUnhandled;
  });
  return isUnhandled || kernel::isShortOfMemory();
}

const char* noteOnMemory() {
  return kernel::hasLackedMemory() ? "pada: note: the program had run out of memory earlier\n" : "";
}

void reportDeadlock() {
  constexpr const char* kHeading = "pada: deadlock: no task can ever run again";
  print([&] { return kHeading + ("\n" + allTasks()) + noteOnMemory(); }, kHeading);
}

void reportStandstillForLackOfMemory() {
  constexpr const char* kHeading = "pada: error: out of memory, and the tasks that are left wait for ever";
  constexpr std::size_t kAffordableRows = 10;
  print([&] { return kHeading + ("\n" + allTasks(TaskTable(kAffordableRows))); }, kHeading);
}

}  // namespace

std::string positionOf(const Site* site) {
  return site == nullptr ? "" : std::string(site->file) + ":" + std::to_string(site->line);
}

std::string nameOf(const Task& task) {
  if (task.master == nullptr) {
    return partition.program->mainName;
  }
  return fillIn(*task.name, [&](std::size_t position) {
    return imageOf(task.name->literals[position], task.nameIndexes[position]);
  });
}

std::string nameOf(const ProtectedObject& object) {
  return fillIn(*object.name, [&](std::size_t position) {
    const bool isKnown = position < abi::kObjectNameIndexes && object.nameIndexes[position] != abi::kUnknownIndex;
    return isKnown ? imageOf(object.name->literals[position], object.nameIndexes[position]) : "?";
  });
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
  failInternally("unknown activity");
}

void reportDeath(const Task& self) {
  aTaskHasDied.store(true, std::memory_order_relaxed);
  print(
      [&] {
        const std::string position = positionOf(self.occurrence.site);
        return "pada: task " + nameOf(self) + " died" + (position.empty() ? "" : " at " + position) + ": raised " +
               summaryOf(self.occurrence) + "\n";
      },
      self.occurrence.identity->name);
}

// It needs no memory. A lack of that may have become another exception on the way, as it does in Adjust.
void reportEnvironmentFailure(const Task& self) {
  const abi::Occurrence& occurrence = self.occurrence;
  const bool isExplained = occurrence.identity == &abi::pada_storage_error;
  std::fprintf(stderr, "\nraised %s%s", occurrence.identity->name, occurrence.messageLength == 0 ? "" : " : ");
  std::fwrite(occurrence.message.data(), 1, occurrence.messageLength, stderr);
  std::fprintf(stderr, "\n%s", isExplained ? "" : noteOnMemory());
}

void reportEnvironmentAbort() {
  constexpr const char* kText = "pada: the environment task was aborted";
  print([] { return std::string(kText) + "\n"; }, kText);
}

std::string describeTasks() {
  try {
    return "pada: the tasks at this moment\n" + allTasks();
  } catch (const std::bad_alloc&) {
    return "";
  }
}

runtime::Ending endStandstill() {
  if (standsStillForLackOfMemory()) {
    return {.status = runtime::kFailureStatus, .report = reportStandstillForLackOfMemory};
  }
  return {.status = runtime::kDeadlockStatus, .report = reportDeadlock};
}

}  // namespace pada::tasking
