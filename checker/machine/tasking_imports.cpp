// Where steps begin. An operation needs a pause before it if another task's step could change what it does, or if it
// orders this task's earlier accesses before another's later ones.
//
// Across a pause, a function here may keep only its arguments: nothing else on the native stack is part of the state.
#include <fmt/core.h>

#include <algorithm>

#include "checker/machine/imports.h"
#include "checker/machine/machine.h"
#include "runtime/tasking/abort.h"
#include "runtime/tasking/imports.h"
#include "runtime/tasking/object_lock.h"
#include "runtime/tasking/reports.h"
#include "runtime/tasking/scrubbing.h"

namespace pada::checker {
namespace {

using abi::CallOutcome;
using abi::EntryTarget;
using abi::ProtectedObject;
using abi::Status;
using abi::Task;
using abi::Wait;

template <typename Compose>
void tell(Compose compose) {
  if (Listener* listener = machine().listener) listener->tell(compose());
}

template <auto Operation>
struct AfterPause;

template <typename Result, typename... Parameters, Result (*Operation)(Parameters...)>
struct AfterPause<Operation> {
  static Result call(Parameters... arguments) {
    machine().pause(Pause::kOperation);
    return Operation(arguments...);
  }
};

void pauseToEnter(const Task& self, const ProtectedObject* object) {
  const bool willRaise = object != nullptr && tasking::partition.detectBlocking && tasking::holds(self, *object);
  machine().pause(Pause::kOperation, nullptr, willRaise ? nullptr : object);
}

const ProtectedObject* objectOf(const EntryTarget& target) {
  return target.entry->body != nullptr ? static_cast<const ProtectedObject*>(target.owner) : nullptr;
}

// An abort may come after the operation has had its effect, and before the completion point at its end.
// The result is in no frame meanwhile, so it is the subject of the pause.
template <typename Result>
Result completeAfterPause(Task& self, Result result, Result propagating) {
  if (result == propagating || machine().hasJustWoken() || !machine().isAbortable(self)) return result;
  machine().pause(Pause::kAfterOperation, reinterpret_cast<const void*>(static_cast<std::intptr_t>(result)));
  return tasking::completeAbort(self) == Status::kNormal ? result : propagating;
}

// ---- Polls and protected actions

Status attend(Task* self, std::uint64_t bytes, const abi::Site* site) {
  machine().poll();
  machine().pauseIfAbortable(Pause::kAbortPoint);
  const auto used = static_cast<std::uint64_t>(registers.dataTop - reinterpret_cast<char*>(self));
  const std::uint64_t room = std::clamp<std::uint64_t>(self->stackSize, 1U << 16, Memory::kLargestRegion / 2);
  return abi::pada_attend(self, used > room || bytes > room - used ? ~std::uint64_t{0} : 0, site);
}

Status lock(Task* self, ProtectedObject* object, const abi::Site* site) {
  pauseToEnter(*self, object);
  tell([] { return "calls " + machine().program.sites[registers.frame->site].operation; });
  return abi::pada_protected_lock(self, object, site);
}

Status leave(Task* self, ProtectedObject* object, Status pending) {
  return completeAfterPause(*self, abi::pada_protected_leave(self, object, pending), Status::kPropagating);
}

void finalize(Task* self, ProtectedObject* object) {
  machine().pause(Pause::kOperation, nullptr, object);
  abi::pada_protected_finalize(self, object);
}

// ---- Calls, accepts and delays

CallOutcome call(Task* self, const EntryTarget* target, void* parameters, Wait wait, std::int64_t time,
                 const abi::Site* site) {
  pauseToEnter(*self, objectOf(*target));
  const CallOutcome outcome = abi::pada_entry_call(self, target, parameters, wait, time, site);
  return completeAfterPause(*self, outcome, CallOutcome::kPropagating);
}

std::int32_t accept(Task* self, const abi::AcceptAlternative* alternatives, std::uint32_t count, Wait wait,
                    std::int64_t time, abi::Rendezvous* rendezvous, const abi::Site* site) {
  machine().pause(Pause::kOperation);
  const std::int32_t chosen = abi::pada_accept(self, alternatives, count, wait, time, rendezvous, site);
  if (chosen >= 0 && alternatives[chosen].hasBody != 0) return chosen;
  if (chosen == abi::kSelectExpired) {
    tell([&] { return wait == Wait::kNever ? "takes the else part" : "takes the delay alternative"; });
  }
  return completeAfterPause(*self, chosen, abi::kSelectPropagating);
}

Status endAccept(Task* self, Status pending) {
  machine().pause(pending == Status::kRequeued ? Pause::kRequeue : Pause::kOperation);
  if (pending != Status::kRequeued) {
    tell([&] { return "ends the rendezvous with " + tasking::nameOf(*self->rendezvous->caller); });
  }
  return abi::pada_accept_end(self, pending);
}

// The caller may be aborted while its entry body runs, which a requeue with abort then notices.
void requeue(Task* self, const EntryTarget* target, bool withAbort, const abi::Site* site) {
  const Traits& traits = machine().program.traits;
  if (withAbort && self->innermostHeld != nullptr && (traits.abortsTasks || traits.hasAbortableParts)) {
    machine().pause(Pause::kAbortPoint);
  }
  abi::pada_requeue(self, target, withAbort, site);
}

std::uint32_t countCallers(Task* self, const abi::EntryQueue* queue) {
  machine().pause(Pause::kOperation);
  tell([&] {
    if (queue->length == 0) return std::string("reads a 'Count of 0");
    return fmt::format("reads {}'Count = {}", tasking::entryName(queue->first->target), queue->length);
  });
  return abi::pada_task_entry_count(self, queue);
}

Status delay(Task* self, Wait wait, std::int64_t time, const abi::Site* site) {
  const Rules& rules = machine().rules;
  const bool isSkipped = rules.skipsDelays && rules.time == Time::kAny && !machine().program.traits.readsClock;
  machine().poll();
  machine().pauseIfAbortable(Pause::kAbortPoint);
  return isSkipped ? abi::pada_delay(self, Wait::kRelative, 0, site) : abi::pada_delay(self, wait, time, site);
}

CallOutcome beginAsyncCall(Task* self, const EntryTarget* target, void* parameters, const abi::Site* site) {
  pauseToEnter(*self, objectOf(*target));
  return abi::pada_async_call(self, target, parameters, site);
}

CallOutcome beginAsyncDelay(Task* self, Wait wait, std::int64_t time, const abi::Site* site) {
  machine().pauseIfAbortable(Pause::kAbortPoint);
  return abi::pada_async_delay(self, wait, time, site);
}

CallOutcome endAsync(Task* self, Status pending) {
  // Once the trigger has aborted the part, no other task has a say in how the statement ends.
  if (self->abortLevel > self->innermostTrigger->triggers || self->innermostTrigger->outer != nullptr ||
      machine().program.traits.abortsTasks) {
    machine().pause(Pause::kOperation);
  }
  const CallOutcome outcome = abi::pada_async_end(self, pending);
  if (outcome == CallOutcome::kServed) {
    tell([] { return "takes the triggering alternative"; });
    tasking::scrubOccurrence(*self);
  }
  return outcome;
}

// ---- The lives of tasks

Task* create(Task* self, const abi::TaskRequest* request) {
  if (machine().program.traits.abortsTasks) machine().pause(Pause::kOperation);
  return abi::pada_task_create(self, request);
}

Status activate(Task* self, abi::ActivationChain* chain, const abi::Site* site) {
  if (chain->first == nullptr) return Status::kNormal;
  machine().pause(Pause::kOperation);
  tell([&] {
    std::string names;
    for (const Task* task = chain->first; task != nullptr; task = task->nextInChain) {
      names += (names.empty() ? "" : ", ") + tasking::nameOf(*task);
    }
    return "activates " + names;
  });
  return abi::pada_tasks_activate(self, chain, site);
}

bool stageMatters(const Task& self) {
  return machine().program.traits.asksTaskStage || machine().isAbortable(self) || !machine().rules.mergesWakes;
}

Status completeActivation(Task* self) {
  if (stageMatters(*self)) machine().pause(Pause::kOperation);
  return abi::pada_activation_complete(self);
}

Status complete(Task* self, abi::Master* master, Status pending) {
  machine().failIfException(pending);
  if (self->queueCount != 0 || stageMatters(*self)) machine().pause(Pause::kOperation);
  const Status status = abi::pada_task_complete(self, master, pending);
  machine().failIfException(status);
  return status;
}

bool mayBeHandled(const Task& self) {
  for (const Frame* frame = registers.frame; frame != nullptr; frame = frame->outer) {
    if (machine().program.sites[frame->site].reachesHandler) return true;
  }
  return self.innermostHeld != nullptr || self.abortDeferral != 0 || self.innermostTrigger != nullptr;
}

// The dependents may never end, which must not hide an exception that nothing will handle.
Status leaveMaster(Task* self, abi::Master* master, Status pending) {
  if (master->liveDependents != 0 && pending != Status::kNormal && !mayBeHandled(*self)) {
    machine().failIfException(pending);
  }
  machine().pauseIfAbortable(Pause::kAbortPoint);
  return abi::pada_master_leave(self, master, pending);
}

Status abortTasks(Task* self, Task* const* tasks, std::uint32_t count, const abi::Site* site) {
  machine().pause(Pause::kOperation);
  for (const Task* victim : std::span(tasks, count)) tell([&] { return "aborts " + tasking::nameOf(*victim); });
  return abi::pada_tasks_abort(self, tasks, count, site);
}

Status abortByIdentity(Task* self, Task* task) { return abortTasks(self, &task, 1, nullptr); }

// ---- Exceptions and the heap

void noteRaised(const Task& self) {
  const abi::Occurrence& occurrence = self.occurrence;
  if (std::string_view(occurrence.identity->name).ends_with(".ASSERTION_ERROR")) {
    const std::string_view message(occurrence.message.data(), occurrence.messageLength);
    machine().fail(Verdict::kAssertion,
                   machine().isObserving() ? std::string(message) : fmt::format("fails an assertion: {}", message));
  }
  tell([&] { return "raises " + tasking::summaryOf(occurrence); });
}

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
  machine().access(storage, machine().memory.sizeOfBlock(storage), AccessKind::kWrite);
  if (machine().memory.sizeOfBlock(storage) == 0) {
    machine().fail(Verdict::kException, "frees an object that is not allocated");
  }
  abi::pada_deallocate(self, storage);
}

// ---- Accesses

template <AccessKind Kind>
void access(const void* address, std::uint64_t size, std::int64_t first, std::int64_t second, std::int64_t third) {
  machine().access(address, size, Kind, {first, second, third});
}

void noteWritten(std::uint32_t name, std::int64_t value, std::int64_t first, std::int64_t second, std::int64_t third) {
  if (Listener* listener = machine().listener) listener->hasWritten(name, value, {first, second, third});
}

void noteHandled() { tasking::scrubOccurrence(machine().running().task()); }

}  // namespace

const Import* findTaskingImport(std::string_view name) {
  static const std::vector<Import> kImports = {
      {"pada_attend", addressOf(attend)},
      {kLockImport, addressOf(lock)},
      {"pada_protected_leave", addressOf(leave)},
      {"pada_protected_finalize", addressOf(finalize)},
      {"pada_entry_call", addressOf(call)},
      {"pada_accept", addressOf(accept)},
      {"pada_accept_end", addressOf(endAccept)},
      {"pada_requeue", addressOf(requeue)},
      {"pada_task_entry_count", addressOf(countCallers)},
      {"pada_delay", addressOf(delay)},
      {"pada_async_call", addressOf(beginAsyncCall)},
      {"pada_async_delay", addressOf(beginAsyncDelay)},
      {"pada_async_end", addressOf(endAsync), &Traits::hasAbortableParts},
      {"pada_task_create", addressOf(create)},
      {"pada_tasks_activate", addressOf(activate)},
      {"pada_activation_complete", addressOf(completeActivation)},
      {"pada_task_complete", addressOf(complete)},
      {"pada_master_leave", addressOf(leaveMaster)},
      {"pada_tasks_abort", addressOf(abortTasks), &Traits::abortsTasks},
      {"pada_task_abort", addressOf(abortByIdentity), &Traits::abortsByIdentity},
      {"pada_task_callable", addressOf(AfterPause<abi::pada_task_callable>::call), &Traits::asksTaskStage},
      {"pada_task_terminated", addressOf(AfterPause<abi::pada_task_terminated>::call), &Traits::asksTaskStage},
      {"pada_task_is_activated", addressOf(AfterPause<tasking::pada_task_is_activated>::call), &Traits::asksTaskStage},
      {"pada_task_priority", addressOf(AfterPause<tasking::pada_task_priority>::call)},
      {"pada_task_set_priority", addressOf(AfterPause<tasking::pada_task_set_priority>::call)},
      {"pada_termination_set_handler", addressOf(AfterPause<tasking::pada_termination_set_handler>::call),
       &Traits::asksTaskStage},
      {"pada_termination_get_handler", addressOf(AfterPause<tasking::pada_termination_get_handler>::call)},
      {"pada_raise", addressOf(raise)},
      {"pada_raise_check", addressOf(raiseCheck)},
      {"pada_exceptions_raise", addressOf(raiseFromLibrary)},
      {"pada_deallocate", addressOf(deallocate)},
  };
  const auto found = std::ranges::find(kImports, name, &Import::name);
  return found == kImports.end() ? nullptr : &*found;
}

const void* accessHook(AccessKind kind) {
  using enum AccessKind;
  constexpr std::array kHooks = {access<kRead>, access<kWrite>, access<kAtomicRead>, access<kAtomicWrite>};
  return addressOf(kHooks[static_cast<std::size_t>(kind)]);
}

const void* writtenHook() { return addressOf(noteWritten); }

const void* handledHook() { return addressOf(noteHandled); }

}  // namespace pada::checker
