// Creation, activation, completion and termination. Each task whose activation is initiated reports to its activator
// exactly once, however the activation ends.
#include "runtime/tasking/lifetime.h"

#include <algorithm>
#include <memory>
#include <new>

#include "runtime/tasking/abort.h"
#include "runtime/tasking/attributes.h"
#include "runtime/tasking/calls.h"
#include "runtime/tasking/dependents.h"
#include "runtime/tasking/entry_queue.h"
#include "runtime/tasking/local_note.h"
#include "runtime/tasking/masters.h"
#include "runtime/tasking/rendezvous.h"
#include "runtime/tasking/reports.h"
#include "runtime/tasking/storage.h"
#include "runtime/tasking/termination_handlers.h"
#include "support/check.h"

namespace pada::tasking {
namespace {

constexpr std::uint64_t kMostQueues = std::uint64_t{1} << 28;
constexpr std::int64_t kLargestStack = std::int64_t{1} << 46;

kernel::Use advancing(const Task& self) {
  return {.topic = Topic::kStage, .address = &self.stage, .writes = true, .isRoutine = true};
}

// The activator goes on only when it sees the count at zero under its lock, which the last task holds to get it there.
void countActivation(Task& activator) {
  std::uint32_t count = activator.outstanding.load(std::memory_order_relaxed);
  while (count > 1) {
    if (activator.outstanding.compare_exchange_weak(count, count - 1)) {
      return;
    }
  }
  activator.lock.lock();
  PADA_CHECK(activator.outstanding.load(std::memory_order_relaxed) != 0, "each activation is reported once");
  --activator.outstanding;
  unlockAndWake(activator);
}

void reportActivation(Task& task, bool failed) {
  if (Task* activator = std::exchange(task.activator, nullptr)) {
    if (failed) {
      activator->anActivationFailed = true;
    }
    countActivation(*activator);
  }
}

// Takes the task's lock held.
void terminate(Task& task, bool activationFailed) {
  PADA_CHECK(task.stage.load(std::memory_order_relaxed) != Stage::kTerminated, "a task terminates once");
  task.stage.store(Stage::kTerminated, std::memory_order_release);
  task.idleFor = nullptr;
  const std::uint32_t watchingMasters = dischargeWitness(task);
  refuseCallers(task);
  reportActivation(task, activationFailed);
  if (watchingMasters != 0) {
    alertAncestors(task, watchingMasters);
  }
  countOutDependent(task);
}

// False if it has been aborted and terminated already.
bool initiateActivation(Task& task, Task& activator) {
  Stage stage = Stage::kCreated;
  if (!task.stage.compare_exchange_strong(stage, Stage::kActivating)) {
    return false;
  }
  task.activator = &activator;
  return true;
}

bool bodiesAreElaborated(const abi::ActivationChain& chain) {
  for (const Task* task = chain.first; task != nullptr; task = task->nextInChain) {
    if (task->bodyIsElaborated == nullptr) {
      continue;
    }
    kernel::noteUse({.topic = Topic::kElaboration, .address = task->bodyIsElaborated});
    if (!*task->bodyIsElaborated) {
      return false;
    }
  }
  return true;
}

// All are counted before the first starts, so the count reaches zero only once.
void startActivations(Task& self, Task* chain) {
  std::uint32_t count = 0;
  for (Task** link = &chain; *link != nullptr;) {
    if (initiateActivation(**link, self)) {
      ++count;
      link = &(*link)->nextInChain;
    } else {
      *link = (*link)->nextInChain;
    }
  }
  self.anActivationFailed.store(false, std::memory_order_relaxed);
  self.outstanding.store(count, std::memory_order_relaxed);
  while (chain != nullptr) {
    kernel::start(*std::exchange(chain, chain->nextInChain));
  }
}

// A handler takes the place of the report.
void reportDeathOnce(Task& self, Status status) {
  if (isException(self, status) && !self.deathIsReported && !hasTerminationHandler(self)) {
    self.deathIsReported = true;
    reportDeath(self);
  }
}

}  // namespace

Task* newTask(std::uint64_t queueCount) {
  void* record =
      queueCount > kMostQueues ? nullptr : kernel::allocateStrand(sizeof(Task) + (queueCount * sizeof(EntryQueue)));
  if (record == nullptr) {
    return nullptr;
  }
  Task* task = new (record) Task;  // Without parentheses, which would zero the buffers for messages.
  task->innermostHeld = nullptr;
  task->secondaryTop = nullptr;
  task->abortDeferral = 0;
  task->occurrence.identity = nullptr;
  task->queues = reinterpret_cast<EntryQueue*>(task + 1);
  task->queueCount = queueCount;
  std::uninitialized_value_construct_n(task->queues, queueCount);
  task->spareCalls = &task->firstCall;
  task->alarm.task = task;
  return task;
}

void freeTask(Task& task) {
  PADA_CHECK_IF_SANITIZED(!task.isLive && task.queuedCalls == 0,
                          "a task is freed only when it has ended and has no callers");
  kernel::deallocate(&task);
}

void runTask(Task& self) {
  letAbortIn(self, "start of a task");
  resetStackLimit(self);
  Status status = takeAbort(self);
  if (status == Status::kNormal) {
    status = self.body(&self, self.link, self.object);
  }
  const bool failed = isException(self, status);
  {
    const LocalNote note(self, status);
    const LocalNote failure(self, failed);
    completeTask(self);
    reportDeathOnce(self, status);
    auditEndingTask(self, status);
    runTerminationHandler(self, status);
    if (programHasAttributes()) {
      finalizeOwnAttributes(self);
    }
  }
  PADA_CHECK(self.innermostHeld == nullptr && self.rendezvous == nullptr,
             "a task ends outside every protected action and rendezvous");
  freeSecondaryStack(self);
  freeSpareCalls(self);
  kernel::interleave({.name = "termination", .kind = PointKind::kTermination, .subject = failed}, advancing(self));
  observe(TaskEvent::kEnded, self);
  kernel::retire(self);
  self.lock.lock();
  terminate(self, failed);
}

// No task is at hand to finalize its attributes, so they last as long as their instances.
void failToStartTask(Task& task) {
  task.activator->aStartFailed = true;
  task.lock.lock();
  terminate(task, true);
}

void completeTask(Task& self) {
  if (hasCompleted(self.stage.load(std::memory_order_relaxed))) {
    return;
  }
  letAbortIn(self, "abort before completion");
  if (self.queueCount != 0) {
    kernel::interleave({.name = "completion of a task with entries"}, advancing(self));
  } else {
    kernel::interleave({.name = "completion", .kind = PointKind::kUse}, advancing(self));
  }
  self.lock.lock();
  self.stage.store(Stage::kCompleted, std::memory_order_release);
  self.completedAbnormally = self.abortLevel == kWholeTask && !self.choseTerminate;
  refuseCallers(self);
}

Stage askForStage(const Task& task) {
  kernel::interleave({.name = "question about a stage"}, {.topic = Topic::kStage, .address = &task.stage});
  return task.stage;
}

bool terminateIfUnactivated(Task& task, AttributeSet*& endedAttributes) {
  kernel::interleave({.name = "end of an unactivated task", .subject = &task});
  Stage stage = Stage::kCreated;
  if (!task.stage.compare_exchange_strong(stage, Stage::kCompleted)) {
    return false;
  }
  task.lock.lock();
  takeAttributes(task, endedAttributes);
  terminate(task, false);
  return true;
}

void abandonTask(Task& self, Task& task) {
  AttributeSet* endedAttributes = nullptr;
  terminateIfUnactivated(task, endedAttributes);
  if (endedAttributes != nullptr) {
    const bool mayBePropagating = self.occurrence.identity != nullptr;
    const LocalNote note(self, self.occurrence.identity);
    const PreservedOccurrence preserved(self, mayBePropagating ? Status::kPropagating : Status::kNormal);
    finalizeAttributes(self, endedAttributes);
  }
}

extern "C" {

Task* pada_task_create(Task* self, const abi::TaskRequest* request) {
  if (self->innermostHeld != nullptr && beginBlockingOperation(*self, request->site) != Status::kNormal) {
    return nullptr;
  }
  // An abort of the master reaches only the dependents that it has by then.
  kernel::interleave({.name = "creation", .kind = PointKind::kUse}, readingAbortLevel(*request->master->owner));
  kernel::interleave({.name = "priority of a new task", .kind = PointKind::kUse}, kReadingPriorities);
  Task* task = newTask(request->queueCount);
  if (task == nullptr) {
    raise(*self, abi::pada_storage_error, "no memory for a task", request->site);
    return nullptr;
  }
  task->master = request->master;
  task->body = request->body;
  task->link = request->link;
  task->object = request->object;
  task->bodyIsElaborated = request->bodyIsElaborated;
  task->name = request->name;
  task->nameIndexes = request->nameIndexes;
  task->creator = self;
  const bool inheritsPriority = request->priority == abi::kUnspecified;
  task->priority.store(inheritsPriority ? self->priority.load() : request->priority, std::memory_order_relaxed);
  if (request->storageSize >= 0) {
    task->stackSize = static_cast<std::size_t>(std::min(request->storageSize, kLargestStack));
  }
  abi::ActivationChain& chain = *request->chain;
  if (chain.first == nullptr) {
    chain.first = task;
  } else {
    chain.last->nextInChain = task;
  }
  chain.last = task;
  addDependent(*task);
  return task;
}

// The wait defers abort, because the new tasks read their objects until they have been activated.
Status pada_tasks_activate(Task* self, abi::ActivationChain* chain, const Site* site) {
  if (chain->first == nullptr) {
    return Status::kNormal;
  }
  Status status = beginBlockingOperation(*self, site);
  if (status == Status::kNormal) {
    kernel::interleave({.name = "activation"});
    if (!bodiesAreElaborated(*chain)) {
      status = raise(*self, abi::Check::kElaboration, site);
    }
  }
  if (status != Status::kNormal) {
    abi::pada_tasks_abandon(self, chain);
    return status;
  }
  startActivations(*self, std::exchange(*chain, {}).first);
  parkUntil(*self, Activity::kActivating, nullptr, site, [&] { return self->outstanding == 0; });
  if (self->anActivationFailed) {
    const char* message = self->aStartFailed.exchange(false) ? "out of memory or threads, so a task could not start"
                                                             : "a task failed during its activation";
    status = raise(*self, abi::pada_tasking_error, message, site);
  }
  return completeAbort(*self, status);
}

void pada_tasks_abandon(Task* self, abi::ActivationChain* chain) {
  for (Task* task = std::exchange(*chain, {}).first; task != nullptr;) {
    const LocalNote note(*self, task->nextInChain);
    abandonTask(*self, *std::exchange(task, task->nextInChain));
  }
}

void pada_tasks_hand_over(Task* /*self*/, abi::ActivationChain* chain, abi::ActivationChain* to) {
  if (chain->first == nullptr) return;
  if (to->first == nullptr) {
    to->first = chain->first;
  } else {
    to->last->nextInChain = chain->first;
  }
  to->last = std::exchange(*chain, {}).last;
}

Status pada_activation_complete(Task* self) {
  kernel::interleave({.name = "end of activation", .kind = PointKind::kUse}, advancing(*self));
  self->stage.store(Stage::kRunning, std::memory_order_release);
  reportActivation(*self, false);
  return completeAbort(*self);
}

// A failed activation is reported now if the master may keep us waiting, and otherwise once we have terminated.
Status pada_task_complete(Task* self, Master* master, Status pending) {
  completeTask(*self);
  reportDeathOnce(*self, pending);
  if (master->hasHadDependents || master->newestFinalizer != nullptr) {
    reportActivation(*self, isException(*self, pending));
  }
  return leaveMaster(*self, *master, pending);
}

void pada_task_release(Task* /*self*/, Task* task) {
  if (task != nullptr) {
    releaseDependent(*task);
  }
}

bool pada_task_callable(Task* /*self*/, Task* task) {
  if (!hasCompleted(askForStage(*task)) && isCallable(*task)) {
    return true;
  }
  awaitAbortUnderWay();
  return false;
}

bool pada_task_terminated(Task* /*self*/, Task* task) { return askForStage(*task) == Stage::kTerminated; }

std::int64_t pada_task_storage_size(Task* /*self*/, Task* task) { return static_cast<std::int64_t>(task->stackSize); }

}  // extern "C"
}  // namespace pada::tasking
