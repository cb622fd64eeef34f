// Uses nothing of the runtime but its ABI.
#include "tests/runtime/constructs.h"

namespace pada::test {

Status raiseOops(Task* self) {
  pada_raise(self, &kOops, "why", 3, &kSite);
  return Status::kPropagating;
}

Status poll(Task* self, std::uint64_t frameBytes) {
  const auto top = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
  const bool isBelowLimit = top - frameBytes < headerOf(self).stackLimit.load(std::memory_order_relaxed);
  return isBelowLimit ? pada_attend(self, frameBytes, &kSite) : kNormal;
}

Status spinUntil(Task* self, const std::function<bool()>& isTrue) {
  while (!isTrue()) {
    PADA_TRY(poll(self));
  }
  return kNormal;
}

Status yieldUntil(Task* self, const std::function<bool()>& isTrue) {
  while (!isTrue()) {
    PADA_TRY(delay(self, 0));
  }
  return kNormal;
}

Status spinForEver(Task* self) {
  return spinUntil(self, [] { return false; });
}

std::string result(Task* self, Status status) {
  return status == kNormal ? "normal" : headerOf(self).occurrence.identity->name;
}

std::string result(Task* self, CallOutcome outcome) {
  if (outcome == CallOutcome::kPropagating) {
    return result(self, Status::kPropagating);
  }
  return outcome == CallOutcome::kServed ? "served" : "cancelled";
}

CallOutcome selectThenAbort(Task* self, CallOutcome trigger, const Body& abortablePart) {
  if (trigger != CallOutcome::kPending) {
    return trigger;
  }
  const Status status = abortablePart(self);
  const CallOutcome outcome = pada_async_end(self, status);
  return outcome == CallOutcome::kCancelled && status != kNormal ? CallOutcome::kPropagating : outcome;
}

EntryTarget entryOf(Task* task, EntryName name) {
  static constexpr std::array<Entry, kEntryCount> kEntries{
      {{.name = "Server.A"}, {.name = "Server.B"}, {.name = "Server.C"}}};
  return {.entry = &kEntries[name], .owner = task, .queue = &headerOf(task).queues[name]};
}

std::uint32_t countOf(Task* self, EntryName name) { return pada_task_entry_count(self, entryOf(self, name).queue); }

Status awaitCallers(Task* self, EntryName name, std::uint32_t count) {
  return yieldUntil(self, [&] { return countOf(self, name) == count; });
}

Status select(Task* self, std::initializer_list<Alternative> alternatives, Wait wait, std::int64_t time,
              std::int32_t* chosen) {
  std::array<AcceptAlternative, kEntryCount> open{};
  std::uint32_t count = 0;
  for (const Alternative& alternative : alternatives) {
    open[count++] = {.target = entryOf(self, alternative.entry), .hasBody = alternative.body != nullptr};
  }
  Rendezvous rendezvous{};
  const std::int32_t index = pada_accept(self, open.data(), count, wait, time, &rendezvous, &kSite);
  if (chosen != nullptr) {
    *chosen = index;
  }
  if (index < 0 || open[index].hasBody == 0) {
    return index == kSelectPropagating ? Status::kPropagating : kNormal;
  }
  return pada_accept_end(self, alternatives.begin()[index].body(self, rendezvous.parameters));
}

Status serve(Task* self, const EntryBody& body) {
  for (;;) {
    PADA_TRY(select(self, {{kA, body}}, Wait::kOrTerminate));
  }
}

Status Block::runTask(Task* self, void* /*link*/, void* object) {
  const Declared& declared = *static_cast<Declared*>(object);
  Master master{.owner = self};
  Status status = declared.options.declarations ? declared.options.declarations(self) : kNormal;
  status = status == kNormal ? pada_activation_complete(self) : status;
  status = status == kNormal ? declared.statements(self) : status;
  return pada_task_complete(self, &master, status);
}

Task* Block::declare(Body statements, TaskOptions options) {
  Declared& declared = tasks_.emplace_back(Declared{std::move(statements), options, {.pattern = options.name}});
  const TaskRequest request{.body = runTask,
                            .object = &declared,
                            .master = &master_,
                            .chain = &chain_,
                            .name = &declared.name,
                            .site = &kSite,
                            .bodyIsElaborated = options.bodyIsElaborated,
                            .queueCount = kEntryCount,
                            .storageSize = options.storageSize,
                            .priority = options.priority,
                            .cpu = kUnspecified,
                            .nameIndexes = {options.index}};
  return pada_task_create(self_, &request);
}

Task* Block::start(Body statements, TaskOptions options) {
  Task* task = declare(std::move(statements), std::move(options));
  require(task != nullptr && activate() == kNormal);
  return task;
}

void Block::finalizeWith(Body finalize) {
  Controlled& object = objects_.emplace_back(Controlled{.finalize = std::move(finalize)});
  const auto run = [](Task* self, void*, void* body) { return (*static_cast<Body*>(body))(self); };
  pada_finalizer_attach(self_, &master_, &object.finalizer, run, nullptr, &object.finalize);
}

Protected::Protected() {
  static constexpr NamePattern kName{"Box"};
  object_.name = &kName;
  object_.link = this;
}

void Protected::define(EntryName name, Condition barrier, EntryBody body) {
  entries_[name].barrier = std::move(barrier);
  entries_[name].body = std::move(body);
}

EntryTarget Protected::entry(EntryName name) {
  static constexpr std::array kLiterals{"A", "B", "C"};
  static constexpr Entry kFamily{
      .name = "Box.Wait", .memberLiterals = kLiterals.data(), .barrier = evaluate, .body = execute, .isFamily = 1};
  return {.entry = &kFamily, .owner = &object_, .queue = &entries_[name].queue, .member = name};
}

Barrier Protected::evaluate(Task* self, void* link, ProtectedObject* /*object*/, std::int64_t member) {
  const Member& entry = static_cast<Protected*>(link)->entries_[member];
  if (entry.raises && entry.raises()) {
    raiseOops(self);
    return Barrier::kRaised;
  }
  return entry.barrier && entry.barrier() ? Barrier::kOpen : Barrier::kClosed;
}

Status Protected::execute(Task* self, void* link, ProtectedObject* /*object*/, std::int64_t member, void* parameters,
                          Task* /*caller*/) {
  const Member& entry = static_cast<Protected*>(link)->entries_[member];
  return entry.body ? entry.body(self, parameters) : kNormal;
}

Status Protected::enter(Task* self) {
  if (Task* nobody = nullptr; !object_.owner.compare_exchange_strong(nobody, self, std::memory_order_acquire)) {
    PADA_TRY(pada_protected_lock(self, &object_, &kSite));
  }
  object_.outerHeld = std::exchange(headerOf(self).innermostHeld, &object_);
  return kNormal;
}

Status Protected::exit(Task* self, Status status) {
  if (object_.needsService.load(std::memory_order_relaxed) != 0) {
    return pada_protected_leave(self, &object_, status);
  }
  headerOf(self).innermostHeld = object_.outerHeld;
  object_.owner.store(nullptr, std::memory_order_release);
  return status == kNormal ? poll(self) : status;
}

Status Protected::act(Task* self, const Body& body) {
  PADA_TRY(enter(self));
  return exit(self, body(self));
}

Status Protected::callInLine(Task* self, EntryName name, void* parameters) {
  PADA_TRY(enter(self));
  const Barrier barrier = evaluate(self, this, &object_, name);
  if (barrier == Barrier::kRaised) {
    pada_barrier_failed(self, &object_, &kSite);
    return Status::kPropagating;
  }
  if (barrier == Barrier::kClosed) {
    const EntryTarget target = entry(name);
    return pada_protected_wait(self, &target, parameters, &kSite);
  }
  return exit(self, execute(self, this, &object_, name, parameters, self));
}

Status Protected::set(Task* self, bool& flag) {
  return act(self, [&](Task*) {
    flag = true;
    return kNormal;
  });
}

Status Protected::awaitCallers(Task* self, EntryName name, std::uint32_t callers) {
  for (std::uint32_t seen = ~callers; seen != callers;) {
    PADA_TRY(delay(self, 0));
    PADA_TRY(act(self, [&](Task*) {
      seen = count(name);
      return kNormal;
    }));
  }
  return kNormal;
}

}  // namespace pada::test
