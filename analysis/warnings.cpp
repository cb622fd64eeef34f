// The *cause* of a warning is the last place of its chain that is in the user's source: a delay, say, or a call of the
// library. Each cause is reported once, at the first protected action that leads to it.
#include "analysis/warnings.h"

#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/SetVector.h>

#include "analysis/chains.h"
#include "analysis/uses.h"

namespace pada::analysis {
namespace {

// Of a longer chain, the notes show the beginning and the end.
constexpr std::size_t kMostNotes = 6;

// The protected operation in whose text the routine is. Null if there is none, or a task body comes first.
const tree::Subprogram* protectedOperationAround(const Routine& routine) {
  if (routine.kind == RoutineKind::kEntryCall) return nullptr;
  for (const tree::Subprogram* frame = routine.frame(); frame != nullptr; frame = frame->enclosing) {
    if (frame->concurrentType != nullptr) return frame->role == tree::Role::kTaskBody ? nullptr : frame;
  }
  return nullptr;
}

// The only object of a single protected declaration, if the event is an external call that names it.
const tree::Type* singleTargetOf(const Event& event) {
  const auto* name = dyn_cast_if_present<tree::ObjectName>(event.target);
  while (name != nullptr && name->object->renamed != nullptr) name = dyn_cast<tree::ObjectName>(name->object->renamed);
  return name != nullptr && name->object->span == name->type().span ? &name->type() : nullptr;
}

std::string describe(const Event& event) {
  switch (event.kind) {
    case EventKind::kEntryCall: return "an entry call";
    case EventKind::kAccept: return "an accept statement";
    case EventKind::kDelay: return "a delay";
    case EventKind::kAbort: return "an abort";
    case EventKind::kTaskCreation: return "creating a task";
    case EventKind::kInput: return "waiting for input";
    case EventKind::kMaster: return "awaiting tasks";
    case EventKind::kProtectedCall: return fmt::format("an external call on '{}'", event.target->type().name);
    case EventKind::kCurrentTask: return "Current_Task";
  }
  internalError(event.span, "an event is of no known kind");
}

// What calling the routine is, as the subject of a sentence.
std::string describe(const Routine& callee) {
  switch (callee.kind) {
    case RoutineKind::kSubprogram:
    case RoutineKind::kEntryCall: return fmt::format("the call of '{}'", callee.subprogram->name);
    case RoutineKind::kDispatch: return fmt::format("the dispatching call of '{}'", callee.subprogram->name);
    case RoutineKind::kIndirectCall: return "the call through an access value";
    case RoutineKind::kInitialization: return fmt::format("initializing an object of type '{}'", callee.type->name);
    case RoutineKind::kAdjustment: return fmt::format("copying an object of type '{}'", callee.type->name);
    case RoutineKind::kFinalization: return fmt::format("finalizing an object of type '{}'", callee.type->name);
    case RoutineKind::kEquality: return fmt::format("comparing objects of type '{}'", callee.type->name);
    case RoutineKind::kPredicate:
      return fmt::format("checking the predicate of '{}'", callee.predicate->instance->name);
    case RoutineKind::kDefault: return "evaluating a default";
    case RoutineKind::kEnvironment:
    case RoutineKind::kBarrier:
    case RoutineKind::kService:
    case RoutineKind::kAnyService:
    case RoutineKind::kCollections:
    case RoutineKind::kHooks:
    case RoutineKind::kUnknown: break;
  }
  internalError({}, "a chain has a call that the source does not make");
}

// A chain from a protected action, as far as it is in the user's source.
struct Finding {
  std::vector<Chains::Step> steps;  // The warning is at the first, and the last is the cause.
  const Event* event = nullptr;
  bool isChosenAtRunTime = false;
};

class Reporter {
 public:
  Reporter(Facts& facts, Diagnostics& diagnostics)
      : facts_(facts), graph_(facts.callGraph()), diagnostics_(diagnostics) {
    for (RoutineId id = 0; id < graph_.size(); ++id) {
      if (protectedOperationAround(graph_[id]) != nullptr) actions_.push_back(id);
    }
    // The user's come first, in the order of the source, and then those of the library, which may call the user's code.
    const auto library = std::ranges::stable_partition(actions_, [&](RoutineId id) { return isUsersAction(id); });
    std::stable_sort(actions_.begin(), library.begin(), [&](RoutineId left, RoutineId right) {
      return graph_[left].frame()->span.offset < graph_[right].frame()->span.offset;
    });
  }

  void run() {
    reportBlocking();
    reportCallsOnHeldObjects();
    reportCurrentTask();
  }

 private:
  using Place = std::pair<const SourceFile*, std::uint32_t>;

  static Place placeOf(Span span) { return {span.file, span.offset}; }

  [[nodiscard]] bool isUsersAction(RoutineId id) const {
    const tree::Subprogram* operation = protectedOperationAround(graph_[id]);
    return operation != nullptr && facts_.isUsersOwn(operation->span);
  }

  // Nothing if the chain has no place in the user's source, or joins one that has been reported.
  std::optional<Finding> follow(const Chains& chains, Chains::Step step, llvm::DenseSet<const Edge*>& followed) {
    Finding finding{.isChosenAtRunTime = step.isChosenAtRunTime};
    for (;; step = *chains.firstStep(step.edge->callee)) {
      if (facts_.isUsersOwn(step.span())) {
        if (step.edge != nullptr && !followed.insert(step.edge).second) return std::nullopt;
        finding.steps.push_back(step);
      }
      if (step.event != nullptr) break;
    }
    finding.event = step.event;
    return finding.steps.empty() ? std::nullopt : std::optional(finding);
  }

  // Finds the events in these routines, and the chains from them.
  void forEachFinding(llvm::ArrayRef<RoutineId> starts, llvm::function_ref<bool(const Event&)> isSought,
                      llvm::function_ref<bool(RoutineId)> mayPass,
                      llvm::function_ref<void(RoutineId, const Finding&)> report) {
    const Chains chains(graph_, isSought, mayPass);
    llvm::DenseSet<const Edge*> followed;
    llvm::DenseSet<Place> causes;
    const auto consider = [&](RoutineId start, const Chains::Step& first) {
      if (isUsersAction(start) && places_.contains(placeOf(first.span()))) return;
      const std::optional<Finding> finding = follow(chains, first, followed);
      if (!finding || !causes.insert(placeOf(finding->steps.back().span())).second) return;
      if (places_.insert(placeOf(finding->steps.front().span())).second) report(start, *finding);
    };
    for (const RoutineId start : starts) {
      for (const Event& event : graph_[start].events) {
        if (isSought(event)) consider(start, {.event = &event});
      }
      for (const Edge& edge : graph_[start].edges) {
        const std::optional<Chains::Step>& next = chains.firstStep(edge.callee);
        if (isCallInSource(edge) && next)
          consider(start, {.edge = &edge, .isChosenAtRunTime = isChosenAtRunTime(edge) || next->isChosenAtRunTime});
      }
    }
  }

  [[nodiscard]] std::string subjectOf(const Chains::Step& step) const {
    return step.edge != nullptr ? describe(graph_[step.edge->callee]) : describe(*step.event);
  }

  [[nodiscard]] bool callsCurrentTask(const Edge& edge) const {
    const tree::Subprogram* called = graph_[edge.callee].subprogram;
    return called != nullptr && called->key == "current_task" && !facts_.isUsersOwn(called->span);
  }

  void addNotes(Diagnostic& warning, RoutineId start, const Finding& finding) {
    const std::size_t count = finding.steps.size();
    if (!isUsersAction(start)) {
      warning.note(finding.steps.front().span(), "the library does this within a protected action of '{}'",
                   protectedOperationAround(graph_[start])->concurrentType->name);
    }
    for (std::size_t i = 1; i + 1 < count && i < kMostNotes; ++i) {
      const bool skipsSome = i + 1 == kMostNotes && i + 2 < count;
      const std::string more = skipsSome ? fmt::format(", and {} more", count - i - 2) : "";
      warning.note(finding.steps[i].span(), "by way of {}{}", subjectOf(finding.steps[i]), more);
    }
    const Chains::Step& cause = finding.steps.back();
    if (cause.edge != nullptr && !callsCurrentTask(*cause.edge)) {
      warning.note(cause.span(), "{} leads to {} in the library", subjectOf(cause), describe(*finding.event));
    } else if (count > 1) {
      warning.note(cause.span(), "it leads to {} here", describe(*finding.event));
    }
  }

  void reportBlocking() {
    // Another of the user's actions answers for itself.
    const auto mayPass = [&](RoutineId id) { return !isUsersAction(id); };
    // Pada lets a protected action use files, and the code that awaits input also flushes output.
    const auto isSought = [](const Event& event) {
      return isPotentiallyBlocking(event) && event.kind != EventKind::kInput;
    };
    forEachFinding(actions_, isSought, mayPass, [&](RoutineId start, const Finding& finding) {
      const Chains::Step& first = finding.steps.front();
      const std::string_view verb = finding.isChosenAtRunTime ? "can be" : "is";
      addNotes(diagnostics_.warning("blocking-in-protected-action", first.span(),
                                    "{} {} potentially blocking, and would hold the protected object while it waits",
                                    subjectOf(first), verb),
               start, finding);
    });
  }

  // RM 9.5.1(15). Only for a single protected object is it known which object an action holds.
  void reportCallsOnHeldObjects() {
    llvm::DenseMap<const tree::Type*, std::vector<RoutineId>> actionsOf;
    llvm::SetVector<const tree::Type*> types;
    for (const RoutineId id : actions_) {
      const tree::Type* type = protectedOperationAround(graph_[id])->concurrentType;
      actionsOf[type].push_back(id);
      if (isUsersAction(id)) types.insert(type);
    }
    const Chains toAny(graph_, [](const Event& event) { return singleTargetOf(event) != nullptr; });
    const auto leadsToAny = [&](const Edge& edge) { return isCallInSource(edge) && toAny.firstStep(edge.callee); };
    for (const tree::Type* type : types) {
      const auto isSought = [&](const Event& event) { return singleTargetOf(event) == type; };
      const auto leadsToOne = [&](RoutineId action) {
        return llvm::any_of(graph_.reach(action, leadsToAny),
                            [&](RoutineId id) { return llvm::any_of(graph_[id].events, isSought); });
      };
      const std::vector<RoutineId>& own = actionsOf[type];
      if (llvm::none_of(own, leadsToOne)) continue;
      const auto mayPass = [&](RoutineId id) { return !llvm::is_contained(own, id); };
      forEachFinding(own, isSought, mayPass, [&](RoutineId start, const Finding& finding) {
        const Chains::Step& first = finding.steps.front();
        const std::string_view verb = finding.isChosenAtRunTime ? "can" : "would";
        addNotes(diagnostics_.warning("blocking-in-protected-action", first.span(),
                                      "{} {} wait for ever for '{}', which this protected action holds",
                                      subjectOf(first), verb, type->name),
                 start, finding);
      });
    }
  }

  void reportCurrentTask() {
    const auto isInEntry = [&](RoutineId id) {
      return isUsersAction(id) && protectedOperationAround(graph_[id])->role == tree::Role::kEntry;
    };
    std::vector<RoutineId> starts;
    llvm::copy_if(actions_, std::back_inserter(starts), isInEntry);
    const auto isSought = [](const Event& event) { return event.kind == EventKind::kCurrentTask; };
    const auto mayPass = [&](RoutineId id) { return !isInEntry(id); };
    forEachFinding(starts, isSought, mayPass, [&](RoutineId start, const Finding& finding) {
      const Chains::Step& first = finding.steps.front();
      const bool isDirect = callsCurrentTask(*first.edge);
      std::string subject = "Current_Task is called";
      if (!isDirect)
        subject = fmt::format("{} {} Current_Task", subjectOf(first), finding.isChosenAtRunTime ? "can call" : "calls");
      const bool isBarrier = graph_[start].kind == RoutineKind::kBarrier;
      const tree::Subprogram& entry = *protectedOperationAround(graph_[start]);
      Diagnostic& warning = diagnostics_.warning("current-task-in-entry", first.span(),
                                                 "{} in {}, which any task may execute on the caller's behalf", subject,
                                                 isBarrier ? "a barrier" : "an entry body");
      if (!isDirect) addNotes(warning, start, finding);
      warning.note(entry.span, "in the body of this entry, {}'Caller gives the task that called it", entry.name);
    });
  }

  Facts& facts_;
  const CallGraph& graph_;
  Diagnostics& diagnostics_;
  std::vector<RoutineId> actions_;  // Protected operations, barriers, and the subprograms nested in them.
  llvm::DenseSet<Place> places_;    // Each has one warning at most.
};

}  // namespace

void reportWarnings(Facts& facts, Diagnostics& diagnostics) {
  if (facts.uses().hasProtectedUnits()) Reporter(facts, diagnostics).run();
}

}  // namespace pada::analysis
