#include <fmt/core.h>

#include "checker/imports/models.h"
#include "checker/instrumentation/stack_room.h"
#include "checker/machine/machine.h"
#include "runtime/tasking/exceptions.h"
#include "runtime/tasking/object_lock.h"
#include "runtime/tasking/reports.h"
#include "runtime/tasking/scrubbing.h"

namespace pada::checker::models {
namespace {

using abi::CallOutcome;
using Texts = std::vector<std::string>;

// The operation may end before it synchronizes, as when the task is aborted, and then nothing is told.
template <typename Compose, typename Operation>
Status toldOnceBegun(Compose compose, Operation operation) {
  if (Listener* listener = machine().stepper.listener) listener->tellOnceBegun(compose());
  const Status status = operation();
  if (Listener* listener = machine().stepper.listener) listener->tellOnceBegun({});
  return status;
}

Texts callOfProtectedSubprogram() { return {"calls " + machine().program.sites[registers.frame->site].operation}; }

std::uint64_t mix(std::uint64_t hash, std::uint64_t value) {
  hash = (hash ^ value) * 0x9E3779B97F4A7C15;
  return (hash ^ (hash >> 29)) | (std::uint64_t{1} << 63);
}

// The task's name and the statement. Addresses of objects may differ between schedules.
std::uint64_t nameOfTrigger(const Task& self, const abi::Site* site) {
  std::uint64_t hash = mix(mix(0, reinterpret_cast<std::uintptr_t>(self.name)), reinterpret_cast<std::uintptr_t>(site));
  for (const std::int64_t index : self.nameIndexes) hash = mix(hash, index);
  return hash;
}

// Also the entry, and the subprogram calls that led there.
std::uint64_t nameOfCall(const Task& self, const abi::EntryTarget& target, const abi::Site* site) {
  std::uint64_t hash = mix(nameOfTrigger(self, site), reinterpret_cast<std::uintptr_t>(target.entry));
  hash = mix(hash, target.member);
  for (const Frame* frame = registers.frame; frame != nullptr; frame = frame->outer) hash = mix(hash, frame->site);
  return hash;
}

// A body that raises has served its call. What the runtime raises for want of a body has the call's own site.
CallOutcome noteEndOfCall(Task& self, CallOutcome outcome, const abi::Site* site) {
  const std::uint64_t name = std::exchange(Slot::of(self).call, 0);
  const bool hasBodyRaised = outcome == CallOutcome::kPropagating && tasking::isException(self, Status::kPropagating) &&
                             self.occurrence.site != site;
  if (outcome == CallOutcome::kServed || hasBodyRaised) machine().observations->servedCalls.add(name);
  return outcome;
}

bool mayBeHandled(const Task& self) {
  for (const Frame* frame = registers.frame; frame != nullptr; frame = frame->outer) {
    if (machine().program.sites[frame->site].reachesHandler) return true;
  }
  return self.innermostHeld != nullptr || self.abortDeferral != 0 || self.innermostTrigger != nullptr;
}

void noteRaised(const Task& self) {
  Stepper& stepper = machine().stepper;
  const abi::Occurrence& occurrence = self.occurrence;
  if (std::string_view(occurrence.identity->name).ends_with(".ASSERTION_ERROR")) {
    const std::string_view message(occurrence.message.data(), occurrence.messageLength);
    stepper.fail(Verdict::kAssertion,
                 stepper.isObserving() ? std::string(message) : fmt::format("fails an assertion: {}", message));
  }
  stepper.tell([&] { return "raises " + tasking::summaryOf(occurrence); });
}

}  // namespace

// Variables are on the data stack, so it is that one which runs out.
Status attend(Task* self, std::uint64_t bytes, const abi::Site* site) {
  return abi::pada_attend(self, overflowsStack(*self, bytes) ? ~std::uint64_t{0} : 0, site);
}

// ---- Protected actions, calls and accepts

Status lock(Task* self, abi::ProtectedObject* object, const abi::Site* site) {
  return toldOnceBegun(callOfProtectedSubprogram, [&] { return abi::pada_protected_lock(self, object, site); });
}

Status beginFunction(Task* self, abi::ProtectedObject* object, abi::Reading* reading, const abi::Site* site) {
  return toldOnceBegun(callOfProtectedSubprogram,
                       [&] { return abi::pada_protected_begin_function(self, object, reading, site); });
}

// An invariant only looks, so it must not serve the queues.
Status endFunction(Task* self, abi::Reading* reading, Status pending) {
  if (!machine().stepper.isObserving()) return abi::pada_protected_end_function(self, reading, pending);
  abi::ProtectedObject& object = tasking::objectBehind(reading->standIn);
  self->innermostHeld = reading->standIn.outerHeld;
  object.readings = nullptr;
  object.owner = nullptr;
  return pending;
}

CallOutcome call(Task* self, const abi::EntryTarget* target, void* parameters, abi::Wait wait, std::int64_t time,
                 const abi::Site* site) {
  Slot::of(*self).call = nameOfCall(*self, *target, site);
  return noteEndOfCall(*self, abi::pada_entry_call(self, target, parameters, wait, time, site), site);
}

std::int32_t accept(Task* self, const abi::AcceptAlternative* alternatives, std::uint32_t count, abi::Wait wait,
                    std::int64_t time, abi::Rendezvous* rendezvous, const abi::Site* site) {
  const std::int32_t chosen = abi::pada_accept(self, alternatives, count, wait, time, rendezvous, site);
  if (chosen == abi::kSelectExpired) {
    machine().stepper.tell(
        [&] { return wait == abi::Wait::kNever ? "takes the else part" : "takes the delay alternative"; });
  }
  return chosen;
}

Status endAccept(Task* self, Status pending) {
  const auto compose = [&] {
    if (pending == Status::kRequeued) return Texts();
    return Texts{"ends the rendezvous with " + tasking::nameOf(*self->rendezvous->caller)};
  };
  return toldOnceBegun(compose, [&] { return abi::pada_accept_end(self, pending); });
}

std::uint32_t countCallers(Task* self, const abi::EntryQueue* queue) {
  const std::uint32_t count = abi::pada_task_entry_count(self, queue);
  machine().stepper.tell([&] {
    if (count == 0) return std::string("reads a 'Count of 0");
    return fmt::format("reads {}'Count = {}", tasking::entryName(queue->first->target), count);
  });
  return count;
}

CallOutcome callAsTrigger(Task* self, const abi::EntryTarget* target, void* parameters, const abi::Site* site) {
  Slot::of(*self).call = nameOfTrigger(*self, site);
  return noteEndOfCall(*self, abi::pada_async_call(self, target, parameters, site), site);
}

CallOutcome endAsync(Task* self, Status pending) {
  const abi::Site* site = self->innermostTrigger->site;
  Slot::of(*self).call = nameOfTrigger(*self, site);
  const CallOutcome outcome = noteEndOfCall(*self, abi::pada_async_end(self, pending), site);
  if (outcome == CallOutcome::kServed) {
    machine().stepper.tell([] { return "takes the triggering alternative"; });
    tasking::scrubOccurrence(*self);
  }
  return outcome;
}

// ---- The lives of tasks

Status activate(Task* self, abi::ActivationChain* chain, const abi::Site* site) {
  const auto compose = [&] {
    std::string names;
    for (const Task* task = chain->first; task != nullptr; task = task->nextInChain) {
      names += (names.empty() ? "" : ", ") + tasking::nameOf(*task);
    }
    return Texts{"activates " + names};
  };
  return toldOnceBegun(compose, [&] { return abi::pada_tasks_activate(self, chain, site); });
}

Status complete(Task* self, abi::Master* master, Status pending) {
  machine().stepper.failIfException(pending);
  const Status status = abi::pada_task_complete(self, master, pending);
  machine().stepper.failIfException(status);
  return status;
}

// The dependents may never end, which must not hide an exception that nothing will handle.
Status leaveMaster(Task* self, abi::Master* master, Status pending) {
  if (master->liveDependents != 0 && pending != Status::kNormal && !mayBeHandled(*self)) {
    machine().stepper.failIfException(pending);
  }
  return abi::pada_master_leave(self, master, pending);
}

Status abortTasks(Task* self, Task* const* tasks, std::uint32_t count, const abi::Site* site) {
  const auto compose = [&] {
    Texts texts;
    for (const Task* victim : std::span(tasks, count)) texts.push_back("aborts " + tasking::nameOf(*victim));
    return texts;
  };
  return toldOnceBegun(compose, [&] { return abi::pada_tasks_abort(self, tasks, count, site); });
}

Status abortTask(Task* self, Task* task) { return abortTasks(self, &task, 1, nullptr); }

// ---- Exceptions and the heap

void raise(Task* self, const abi::Exception* identity, const char* message, std::int32_t length,
           const abi::Site* site) {
  abi::pada_raise(self, identity, message, length, site);
  noteRaised(*self);
}

Status raiseFromLibrary(Task* self, const abi::Exception* identity, const char* message, std::int32_t length,
                        const abi::Site* site) {
  raise(self, identity, length == 0 ? "" : message, length, site);
  return Status::kPropagating;
}

void raiseCheck(Task* self, abi::Check check, const abi::Site* site) {
  abi::pada_raise_check(self, check, site);
  noteRaised(*self);
}

void deallocate(Task* self, void* storage) {
  const Memory& memory = machine().state.memory;
  machine().interleaver.access(storage, static_cast<std::int64_t>(memory.sizeOfBlock(storage)), AccessKind::kWrite);
  if (memory.sizeOfBlock(storage) == 0) {
    machine().stepper.fail(Verdict::kException, "frees an object that is not allocated");
  }
  abi::pada_deallocate(self, storage);
}

}  // namespace pada::checker::models
