// The environment task (RM 10.2).
#include <cstdio>

#include "runtime/exit.h"
#include "runtime/tasking/abort.h"
#include "runtime/tasking/environment_stack.h"
#include "runtime/tasking/lifetime.h"
#include "runtime/tasking/local_note.h"
#include "runtime/tasking/masters.h"
#include "runtime/tasking/reports.h"
#include "runtime/tasking/termination_handlers.h"
#include "runtime/tasking/wait_cycles.h"

namespace pada::tasking {

Partition partition;

namespace {

constexpr std::int32_t kDefaultPriority = 48;  // System.Default_Priority

int runEnvironment(Task& self) {
  resetStackLimit(self);
  Master& libraryMaster = partition.libraryMaster;
  libraryMaster.owner = &self;
  Status status = partition.program->elaborateAndRun(&self, &libraryMaster);
  const LocalNote note(self, status);
  completeTask(self);
  // Its handler belongs to an object of the library, so the call comes before those are finalized.
  endDependents(self, libraryMaster, status);
  auditEndingTask(self, status);
  runTerminationHandler(self, status);
  status = leaveMaster(self, libraryMaster, status);
  if (isException(self, status)) {
    runtime::setLastWords([] { reportEnvironmentFailure(*partition.environment); });
    return runtime::kFailureStatus;
  }
  if (self.completedAbnormally) {
    runtime::setLastWords(reportEnvironmentAbort);
    return runtime::kFailureStatus;
  }
  return runtime::exitStatus();
}

void run(kernel::Strand& strand) {
  auto& self = static_cast<Task&>(strand);
  observe(TaskEvent::kStarted, self);
  if (&self != partition.environment) {
    runTask(self);
    return;
  }
  const int status = runEnvironment(self);
  observe(TaskEvent::kEnded, self);
  kernel::retire(self);
  kernel::finish(status);
}

int refuseToStart() {
  std::fputs("pada: error: there is not enough memory to start the program\n", stderr);
  return runtime::kFailureStatus;
}

void failToStart(kernel::Strand& strand) {
  auto& task = static_cast<Task&>(strand);
  if (&task == partition.environment) {
    kernel::finish(refuseToStart());
  } else {
    failToStartTask(task);
  }
}

}  // namespace

extern "C" int pada_start(const abi::Program* program, int argumentCount, char** arguments) {
  runtime::setProgramArguments({arguments, static_cast<std::size_t>(argumentCount)});
  Task* environment = newTask(0);
  if (environment == nullptr) {
    return refuseToStart();
  }
  environment->stage = Stage::kRunning;
  environment->stackSize = environmentStackSize(*program);
  environment->priority = program->mainPriority == abi::kUnspecified ? kDefaultPriority : program->mainPriority;
  partition.program = program;
  partition.environment = environment;
  partition.priorityQueuing = program->priorityQueuing;
  partition.detectBlocking = program->detectBlocking;
  partition.hasAborters = !program->hasNoAbortStatement;
  return kernel::run(*environment, {.run = run,
                                    .failToStart = failToStart,
                                    .describeTasks = describeTasks,
                                    .findWaitCycles = findWaitCycles,
                                    .endStandstill = endStandstill,
                                    .mayChangeRounding = !program->hasNoForeignCall});
}

}  // namespace pada::tasking
