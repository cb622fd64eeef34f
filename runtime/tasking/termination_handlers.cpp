// The runtime keeps the handlers and finds the one that applies. Ada.Task_Termination gives it a procedure that makes
// the call, since only compiled code knows how to call a protected procedure.
#include "runtime/tasking/termination_handlers.h"

#include <mutex>

#include "runtime/tasking/dependents.h"
#include "runtime/tasking/exceptions.h"
#include "runtime/tasking/local_note.h"
#include "runtime/tasking/reports.h"

namespace pada::tasking {
namespace {

constexpr kernel::Use kReadingHandlers{.topic = Topic::kHandlers, .isRoutine = true};

enum class Cause : std::uint8_t { kNormal = 0, kAbnormal = 1, kUnhandledException = 2 };

// Ada.Task_Termination.Notice has this layout.
struct Notice {
  Closure handler;
  Task* task;
  const abi::Occurrence* occurrence;
  Cause cause;
};

Closure readHandler(Task& task, Closure Task::* handler) {
  const std::lock_guard guard(task.lock);
  return task.*handler;
}

void writeHandler(Task& task, Closure Task::* handler, Closure value) {
  partition.hasTerminationHandlers = true;
  const std::lock_guard guard(task.lock);
  task.*handler = value;
}

// Lets the search for a fall-back handler skip the ancestors that have never set one.
void becomeFallbackSetter(Task& task) {
  const std::lock_guard guard(task.familyLock);
  if (std::exchange(task.hasSetFallback, true)) {
    return;
  }
  const auto adopt = [&](Task& dependent) {
    dependent.fallbackSetter = &task;
    return true;
  };
  for (Master* master = task.mastersWithDependents; master != nullptr; master = master->nextWithDependents) {
    forEachDependent(*master, adopt, [](const Task& dependent) { return !dependent.hasSetFallback; });
  }
}

Closure applicableHandler(Task& self) {
  if (!partition.hasTerminationHandlers) {
    return {};
  }
  Closure handler = readHandler(self, &Task::specificHandler);
  for (Task* setter = self.fallbackSetter; handler.code == nullptr && setter != nullptr;
       setter = setter->fallbackSetter) {
    handler = readHandler(*setter, &Task::fallbackHandler);
  }
  return handler;
}

}  // namespace

bool hasTerminationHandler(Task& self) { return applicableHandler(self).code != nullptr; }

void auditEndingTask(Task& self, Status status) {
  const Closure& audit = partition.auditTermination;
  if (audit.code == nullptr) {
    return;
  }
  const PreservedOccurrence preserved(self, status);
  ++self.abortDeferral;
  if (reinterpret_cast<abi::FinalizeFunction>(audit.code)(&self, audit.link, &self) != Status::kNormal) {
    reportDeath(self);
  }
  --self.abortDeferral;
}

void runTerminationHandler(Task& self, Status status) {
  kernel::interleave({.name = "search for a handler", .kind = PointKind::kUse}, kReadingHandlers);
  Notice notice{.handler = applicableHandler(self), .task = &self, .occurrence = &self.occurrence};
  if (notice.handler.code == nullptr) {
    return;
  }
  if (self.completedAbnormally) {
    notice.cause = Cause::kAbnormal;
  } else if (isException(self, status)) {
    notice.cause = Cause::kUnhandledException;
  }
  const LocalNote code(self, notice.handler.code);
  const LocalNote link(self, notice.handler.link);
  const LocalNote cause(self, notice.cause);
  const PreservedOccurrence preserved(self, status);
  ++self.abortDeferral;
  const Closure& deliver = partition.deliverTermination;
  reinterpret_cast<abi::FinalizeFunction>(deliver.code)(&self, deliver.link, &notice);
  --self.abortDeferral;
}

extern "C" {

void pada_termination_set_delivery(const Closure* procedure) { partition.deliverTermination = *procedure; }

void pada_termination_set_audit(const Closure* procedure) { partition.auditTermination = *procedure; }

void pada_termination_set_handler(Task* task, bool isFallback, const Closure* handler) {
  kernel::interleave({.name = "change of a handler"}, {.topic = Topic::kHandlers, .writes = true});
  if (isFallback) {
    becomeFallbackSetter(*task);
  }
  writeHandler(*task, isFallback ? &Task::fallbackHandler : &Task::specificHandler, *handler);
}

void pada_termination_get_handler(Task* task, bool isFallback, Closure* handler) {
  kernel::interleave({.name = "reading of a handler", .kind = PointKind::kUse}, kReadingHandlers);
  *handler = readHandler(*task, isFallback ? &Task::fallbackHandler : &Task::specificHandler);
}

}  // extern "C"
}  // namespace pada::tasking
