// Accept, requeue, delay, select and abort statements, and the attributes of tasks and entries (RM 9.5 to 9.9).
#include "frontend/semantics/semantics.h"

namespace pada::semantics {
namespace {

using Statements = llvm::ArrayRef<const syntax::Stmt*>;

constexpr Discrete kDefaultStorageSize = Discrete{2} << 20;

// The task whose body holds this place, with no other body between.
const Type* acceptingTask(const Context& cx) {
  for (const Construct& construct : llvm::reverse(cx.now.constructs)) {
    if (construct.kind > Construct::Kind::kPackageBody) continue;
    return construct.subprogram != nullptr && construct.subprogram->role == Role::kTaskBody
               ? construct.subprogram->concurrentType
               : nullptr;
  }
  return nullptr;
}

// Those of the innermost body, innermost first.
auto constructsOfBody(const Context& cx) {
  const auto outward = llvm::reverse(cx.now.constructs);
  return llvm::make_range(outward.begin(), llvm::find_if(outward, [](const Construct& each) {
                            return each.kind <= Construct::Kind::kPackageBody;
                          }));
}

Subprogram* findAccepted(Context& cx, const syntax::AcceptStmt& source, const Type& task, const Subprogram& repeated) {
  const syntax::Identifier& name = source.entry->identifier;
  const Subprogram* nearest = nullptr;
  for (Entity* entity : lookUpAsRecorded(cx, name, [&] { return lookUp(cx, name.key); })) {
    auto* entry = dyn_cast<Subprogram>(entity);
    if (entry == nullptr || entry->role != Role::kEntry || entry->concurrentType != &task) continue;
    nearest = entry;
    if (!areHomographs(*entry, repeated)) continue;
    recordBinding(cx, &name, entry);
    return entry;
  }
  if (nearest != nullptr) {
    cx.error("accept-profile-mismatch", name.span, "no entry '{}' has these parameters", nearest->name)
        .note(nearest->span, "one is declared here");
  } else {
    const std::vector<const Entity*> entries(task.shape().entries.begin(), task.shape().entries.end());
    cx.error("unknown-entry", name.span, "'{}' is not an entry of task '{}'{}", name.span.text(), task.name,
             didYouMean(name.key, entries));
  }
  return nullptr;
}

Accept analyzeAccept(Context& cx, const syntax::AcceptStmt& source) {
  Accept accept;
  const Type* task = acceptingTask(cx);
  if (task == nullptr)
    cx.error("misplaced-accept", source.span,
             "an accept statement must be directly within the body of its task, not in a nested unit");
  const Subprogram& repeated = newSubprogram(cx, source.entry->identifier, source.profile);
  Subprogram* entry = task != nullptr ? findAccepted(cx, source, *task, repeated) : nullptr;
  if (entry != nullptr) {
    checkConformance(cx, profileOf(repeated), profileOf(*entry), Conformance::kFull, repeated.span, *entry);
    accept.entry = {entry, currentInstance(cx, *task, source.span), nullptr, nullptr, true};
    repeated.inner->owner = entry;
    if ((entry->family != nullptr) != (source.index != nullptr)) {
      cx.error("family-index-mismatch", repeated.span, "'{}' is {}", entry->name,
               entry->family != nullptr ? "an entry family, and needs an index" : "not an entry family");
    } else if (source.index != nullptr) {
      accept.entry.member = resolve(cx, *source.index, *entry->family);
    }
    for (const Construct& outer : constructsOfBody(cx)) {
      if (outer.subprogram == entry)
        cx.error("nested-accept", source.span,
                 "an accept statement for '{}' cannot be inside another for the same entry", entry->name);
      if (outer.kind == Construct::Kind::kAbortablePart)
        cx.error("accept-in-asynchronous-select", source.span,
                 "an accept statement cannot be inside an asynchronous select");
    }
  }
  accept.parameters = repeated.parameters;
  if (source.handled.statements.empty()) return accept;
  const Inside inside(cx, *repeated.inner);
  const llvm::SaveAndRestore level(cx.now.level, cx.now.level + 1);
  const Within within(
      cx, {Construct::Kind::kAccept, entry != nullptr ? entry : &edit(repeated), nullptr, {}, cx.now.level});
  accept.body = analyzeHandled(cx, source.handled);
  return accept;
}

Clock clockOf(const Type& type) {
  if (type.expandedName == "ADA.CALENDAR.TIME") return Clock::kCalendar;
  if (type.expandedName == "ADA.REAL_TIME.TIME") return Clock::kRealTime;
  return type.parent() != nullptr ? clockOf(*type.parent()) : Clock::kRelative;
}

const Delay* analyzeDelay(Context& cx, const syntax::DelayStmt& source) {
  auto* delay = cx.stmt<Delay>(source.span);
  delay->time = source.until ? resolveIn(cx, *source.time, "a time of Ada.Calendar or Ada.Real_Time",
                                         [](const Type& type) { return clockOf(type) != Clock::kRelative; })
                             : resolve(cx, *source.time, *cx.standard.duration);
  if (source.until) delay->clock = clockOf(delay->time->type());
  warnIfInProtectedAction(cx, source.span, "a delay");
  return delay;
}

bool isSynchronizedOperation(const Subprogram& procedure) {
  const Subprogram* operation = dispatchingOperationOf(procedure);
  if (operation == nullptr || operation->parameters.empty() ||
      &operandType(*operation->parameters[0]->subtype) != operation->controllingType)
    return false;
  const Type& type = *operation->controllingType;
  return (type.isInterface && type.isDeclaredLimited) || synchronizationOf(type) != Synchronization::kNone ||
         type.shape().isConcurrent();
}

bool isPartOfParameter(const Expr& object, const Construct& within) {
  if (const auto* selected = dyn_cast<Selected>(&object)) return isPartOfParameter(*selected->prefix, within);
  if (const auto* indexed = dyn_cast<Indexed>(&object)) return isPartOfParameter(*indexed->prefix, within);
  const auto* name = dyn_cast<ObjectName>(&object);
  return name != nullptr && name->object->isParameter && name->object->region->owner == within.subprogram;
}

void checkRequeueLevel(Context& cx, const Expr& target, const Construct& within) {
  unsigned limit = within.subprogram->level + 1;
  for (const Construct& outer : constructsOfBody(cx)) {
    if (outer.kind == Construct::Kind::kAccept) limit = outer.level;
  }
  if (levelOf(target) >= limit && !isPartOfParameter(target, within)) {
    cx.illegal("requeue-accessibility", target.span,
               "the target of a requeue must outlive the entry body or accept statement");
  }
}

const Stmt* analyzeRequeue(Context& cx, const syntax::RequeueStmt& source) {
  auto* requeue = cx.stmt<Requeue>(source.span);
  requeue->withAbort = source.withAbort;
  const Construct* within = enclosingCallable(cx);
  const Denotation& target = denote(cx, *source.target);
  if (within == nullptr || (within->kind == Construct::Kind::kBody && within->subprogram->role != Role::kEntry)) {
    cx.error("misplaced-requeue", source.span,
             "a requeue must be directly within an entry body or an accept statement");
    return requeue;
  }
  within->subprogram->mayRequeue = true;
  std::vector<const Callable*> matches;
  for (const Callable& callable : target.callables) {
    const Subprogram& named = *callable.subprogram;
    const bool isEntry = named.role == Role::kEntry ? (named.family != nullptr) == static_cast<bool>(callable.member)
                         : callable.firstArgument
                             ? isSynchronizedOperation(named) && !named.mustBeProtectedProcedure
                             : named.implementation().forwardsTo != nullptr && !named.implementation().isInherited;
    const Profile profile = profileOf(callable);
    if (isEntry && named.result == nullptr &&
        (profile.parameters.empty() || conforms(profile, profileOf(*within->subprogram), Conformance::kType)))
      matches.push_back(&callable);
  }
  if (matches.size() != 1) {
    if (!target.isError) {
      cx.error("bad-requeue-target", source.target->span,
               matches.empty()
                   ? fmt::runtime("the target of a requeue must be an entry with no parameters or with those of '{}'")
                   : fmt::runtime("this target is ambiguous for a requeue from '{}'"),
               within->subprogram->name);
    }
    return requeue;
  }
  const Callable& chosen = *matches.front();
  if (const Profile profile = profileOf(chosen); !profile.parameters.empty()) {
    checkConformance(cx, profile, profileOf(*within->subprogram), Conformance::kSubtype, source.target->span,
                     *within->subprogram);
  }
  requeue->entry = buildCallee(cx, chosen, source.target->span);
  if (chosen.firstArgument) {
    requeue->entry = {dispatchingOperationOf(*chosen.subprogram), dereferenceIfAccess(cx, chosen.firstArgument())};
    if (!isVariable(*requeue->entry.target))
      cx.illegal("requeue-target-not-variable", source.target->span, "the target of a requeue must be a variable");
  } else if (const Callee* renamed = chosen.subprogram->implementation().forwardsTo) {
    requeue->entry = *renamed;
  }
  checkRequeueLevel(cx, *requeue->entry.target, *within);
  return requeue;
}

const Expr* resolveTask(Context& cx, const syntax::Expr& name, bool allowsAccess) {
  const auto isTask = [&](const Type& type) {
    const Shape& shape = viewOf(cx, type);
    return isTaskView(cx, allowsAccess && shape.is(TypeClass::kAccess) ? *shape.designated->type : type);
  };
  return dereferenceIfAccess(cx, resolveIn(cx, name, "a task", isTask));
}

const Stmt* analyzeAbort(Context& cx, const syntax::AbortStmt& source) {
  auto* abort = cx.stmt<Abort>(source.span);
  for (const syntax::Expr* task : source.tasks) abort->tasks.push_back(resolveTask(cx, *task, false));
  warnIfInProtectedAction(cx, source.span, "an abort");
  return abort;
}

// An alternative is the statement that decides its kind, and those that follow.
struct Alternative {
  const syntax::Stmt* first = nullptr;
  Statements rest;
};

Alternative split(const syntax::SelectStmt::Alternative& alternative) {
  const Statements statements = Statements(alternative.statements).drop_while([](const syntax::Stmt* each) {
    return isa<syntax::PragmaStmt>(each);
  });
  return statements.empty() ? Alternative{alternative.statements.front(), {}}
                            : Alternative{statements.front(), statements.drop_front()};
}

const Call* analyzeEntryCall(Context& cx, const syntax::Stmt& source) {
  const Call* call = resolveCallStatement(cx, *cast<syntax::CallStmt>(source).call);
  if (call == nullptr) return nullptr;
  const Subprogram& called = *call->callee.subprogram;
  const bool isFormal = called.region->kind == Region::Kind::kFormals && !called.parameters.empty() &&
                        isLimitedView(cx, operandType(*called.parameters[0]->subtype));
  if (called.role != Role::kEntry && called.implementation().forwardsTo == nullptr &&
      !isSynchronizedOperation(called) && !isFormal) {
    cx.illegal("select-of-non-entry", source.span, "'{}' is not an entry, so a select cannot wait for it", called.name)
        .note(called.span, "declared here");
  }
  return call;
}

void forbidGuards(Context& cx, const syntax::SelectStmt& source) {
  for (const auto& alternative : source.alternatives) {
    if (alternative.guard != nullptr)
      cx.error("misplaced-guard", alternative.guard->span, "only a selective accept can have guards");
  }
}

const Stmt* analyzeAsynchronous(Context& cx, const syntax::SelectStmt& source) {
  auto* select = cx.stmt<AsynchronousSelect>(source.span);
  forbidGuards(cx, source);
  const auto [trigger, rest] = split(source.alternatives.front());
  if (source.alternatives.size() > 1 || !source.elsePart.empty())
    cx.error("extra-trigger", source.span, "an asynchronous select has one triggering alternative and nothing else");
  const Within within(cx, {Construct::Kind::kAbortablePart});
  if (const auto* delay = dyn_cast<syntax::DelayStmt>(trigger)) {
    select->delay = analyzeDelay(cx, *delay);
  } else if (isa<syntax::CallStmt>(trigger)) {
    select->call = analyzeEntryCall(cx, *trigger);
  } else {
    cx.error("bad-trigger", trigger->span, "the trigger must be an entry call or a delay");
  }
  select->whenTriggered = analyzeStatements(cx, rest);
  select->abortablePart = analyzeStatements(cx, source.abortablePart);
  return select;
}

const Stmt* analyzeTimedCall(Context& cx, const syntax::SelectStmt& source) {
  auto* select = cx.stmt<TimedCall>(source.span);
  forbidGuards(cx, source);
  const auto [call, whenServed] = split(source.alternatives.front());
  select->call = analyzeEntryCall(cx, *call);
  select->whenServed = analyzeStatements(cx, whenServed);
  select->otherwise = analyzeStatements(cx, source.elsePart);
  for (const auto& alternative : llvm::drop_begin(source.alternatives)) {
    const auto [first, rest] = split(alternative);
    if (isa<syntax::DelayStmt>(first) && select->delay == nullptr && source.elsePart.empty()) {
      select->delay = analyzeDelay(cx, cast<syntax::DelayStmt>(*first));
      select->otherwise = analyzeStatements(cx, rest);
    } else {
      cx.error("extra-call-alternative", first->span,
               "an entry call can have just one alternative: a delay or an else part");
    }
  }
  if (source.alternatives.size() == 1 && source.elsePart.empty())
    cx.error("missing-call-alternative", source.span,
             "a select of an entry call needs a delay alternative or an else part");
  return select;
}

// A selective accept has at most one of: delay alternatives, a terminate alternative, an else part (RM 9.7.1).
const Stmt* analyzeSelectiveAccept(Context& cx, const syntax::SelectStmt& source) {
  auto* select = cx.stmt<SelectiveAccept>(source.span);
  const Delay* firstDelay = nullptr;
  bool hasAccept = false;
  bool hasTerminate = false;
  bool isSound = true;
  for (const auto& each : source.alternatives) {
    SelectiveAccept::Alternative& alternative = select->alternatives.emplace_back();
    if (each.guard != nullptr) alternative.guard = resolveCondition(cx, *each.guard);
    const auto [first, rest] = split(each);
    if (const auto* accept = dyn_cast<syntax::AcceptStmt>(first)) {
      alternative.accept = analyzeAccept(cx, *accept);
      hasAccept = true;
    } else if (const auto* delay = dyn_cast<syntax::DelayStmt>(first)) {
      alternative.delay = analyzeDelay(cx, *delay);
      if (firstDelay == nullptr) firstDelay = alternative.delay;
      if (hasTerminate)
        cx.error("delay-with-terminate", first->span, "a delay alternative cannot go with a terminate alternative");
      if (!isSameType(firstDelay->time->type(), alternative.delay->time->type()))
        cx.error("mixed-delay-kinds", first->span,
                 "the delay alternatives of a select must all be relative, or all use one clock");
    } else if (isa<syntax::TerminateStmt>(first)) {
      if (std::exchange(hasTerminate, true) || firstDelay != nullptr) {
        cx.error("terminate-not-alone", first->span,
                 "a terminate alternative cannot go with another, or with a delay alternative");
      }
      const Statements more =
          rest.drop_while([](const syntax::Stmt* statement) { return isa<syntax::PragmaStmt>(statement); });
      if (!more.empty())
        cx.error("statement-after-terminate", more.front()->span, "no statement can follow 'terminate'");
    } else {
      cx.error("bad-select-alternative", first->span,
               "an alternative of a selective accept must begin with 'accept', 'delay' or 'terminate'");
      isSound = false;
    }
    alternative.statements = analyzeStatements(cx, rest);
  }
  if (!hasAccept && isSound && acceptingTask(cx) == nullptr) {
    cx.error("select-outside-task", source.span,
             "outside a task body, a select must begin with an entry call or have an abortable part");
  } else if (!hasAccept && isSound)
    cx.error("missing-accept-alternative", source.endKeyword, "a selective accept needs an accept alternative")
        .note(source.span, "it begins here");
  if (!source.elsePart.empty() && (hasTerminate || firstDelay != nullptr)) {
    cx.error("else-not-alone", source.elseKeyword, "an else part cannot go with a {} alternative",
             hasTerminate ? "terminate" : "delay");
  }
  if (!source.elsePart.empty()) select->elsePart = analyzeStatements(cx, source.elsePart);
  return select;
}

const Stmt* analyzeSelect(Context& cx, const syntax::SelectStmt& source) {
  if (!source.abortablePart.empty()) return analyzeAsynchronous(cx, source);
  const bool accepts =
      llvm::any_of(source.alternatives, [](const auto& each) { return isa<syntax::AcceptStmt>(split(each).first); });
  return !accepts && isa<syntax::CallStmt>(split(source.alternatives.front()).first)
             ? analyzeTimedCall(cx, source)
             : analyzeSelectiveAccept(cx, source);
}

const Expr* countOf(Context& cx, const AttributeUse& use) {
  std::vector<const Callable*> entries;
  for (const Callable& callable : denote(cx, *use.attribute.prefix).callables) {
    if (callable.subprogram->role == Role::kEntry &&
        (callable.subprogram->family != nullptr) == static_cast<bool>(callable.member))
      entries.push_back(&callable);
  }
  if (entries.size() != 1) {
    cx.error("bad-count-prefix", use.attribute.prefix->span, "the prefix of 'Count must denote one entry");
    return cx.invalid(use.span);
  }
  const Type& unit = *entries[0]->subprogram->concurrentType;
  const bool isInBody =
      unit.shape().is(TypeClass::kTask) ? acceptingTask(cx) == &unit : sees(cx, unit.shape().members, Part::kBody);
  if (!entries[0]->isInternal || !isInBody)
    cx.illegal("misplaced-count", use.span, "'Count is allowed only in the body of the unit that has the entry");
  auto* count = cx.expr<EntryCount>(use.span, cx.standard.universalInteger);
  count->entry = {entries[0]->subprogram, entries[0]->target(), entries[0]->member ? entries[0]->member() : nullptr,
                  nullptr, true};
  recordBinding(cx, entries[0]->name, entries[0]->subprogram);
  return count;
}

Attribute* newTaskingAttribute(Context& cx, AttributeId id, const Subtype& result, const AttributeUse& use) {
  auto* attribute = cx.expr<Attribute>(use.span, &result);
  attribute->id = id;
  return attribute;
}

const Subtype& taskId(Context& cx, Span span) { return librarySubtype(cx, "ada.task_identification", "task_id", span); }

const Expr* callerOf(Context& cx, const AttributeUse& use) {
  const Denotation& prefix = denote(cx, *use.attribute.prefix);
  for (const Construct& construct : llvm::reverse(cx.now.constructs)) {
    for (const Callable& callable : prefix.callables) {
      if (callable.subprogram != construct.subprogram || callable.subprogram->role != Role::kEntry) continue;
      recordBinding(cx, callable.name, callable.subprogram);
      Attribute* caller = newTaskingAttribute(cx, AttributeId::kCaller, taskId(cx, use.span), use);
      caller->prefixEntity = callable.subprogram;
      return caller;
    }
  }
  cx.error("misplaced-caller", use.span,
           "'Caller is allowed only in a body or accept statement of the entry that it names");
  return cx.invalid(use.span);
}

const Expr* attributeOfTask(Context& cx, const AttributeUse& use) {
  const Denotation& prefix = denote(cx, *use.attribute.prefix);
  const std::string_view key = use.key();
  if (key == "identity" && prefix.entity != nullptr && isa<Exception>(prefix.entity)) {
    Attribute* identity = newTaskingAttribute(cx, AttributeId::kExceptionIdentity,
                                              librarySubtype(cx, "ada.exceptions", "exception_id", use.span), use);
    identity->prefixEntity = prefix.entity;
    return identity;
  }
  const Subtype& integer = *cx.standard.universalInteger;
  if (key == "storage_size" && prefix.subtype != nullptr && prefix.values.empty()) {
    const Shape& shape = viewOf(cx, *prefix.subtype->type);
    if (shape.isAccess()) return literal(cx, 0, integer, use.span);
    if (shape.is(TypeClass::kTask))
      return literal(cx, valueOf(shape.storageSize) != nullptr ? *valueOf(shape.storageSize) : kDefaultStorageSize,
                     integer, use.span);
  }
  Attribute* attribute =
      key == "identity" ? newTaskingAttribute(cx, AttributeId::kTaskIdentity, taskId(cx, use.span), use)
      : key == "storage_size"
          ? newTaskingAttribute(cx, AttributeId::kStorageSize, integer, use)
          : newTaskingAttribute(cx, key == "callable" ? AttributeId::kCallable : AttributeId::kTerminated,
                                *cx.standard.boolean, use);
  attribute->prefix = resolveTask(cx, *use.attribute.prefix, true);
  return attribute;
}

}  // namespace

const Stmt* analyzeTaskingStatement(Context& cx, const syntax::Stmt& statement) {
  switch (statement.kind) {
    case syntax::StmtKind::kRequeue: return analyzeRequeue(cx, cast<syntax::RequeueStmt>(statement));
    case syntax::StmtKind::kDelay: return analyzeDelay(cx, cast<syntax::DelayStmt>(statement));
    case syntax::StmtKind::kAbort: return analyzeAbort(cx, cast<syntax::AbortStmt>(statement));
    case syntax::StmtKind::kSelect: return analyzeSelect(cx, cast<syntax::SelectStmt>(statement));
    case syntax::StmtKind::kAccept: {
      auto* select = cx.stmt<SelectiveAccept>(statement.span);
      select->alternatives.emplace_back().accept = analyzeAccept(cx, cast<syntax::AcceptStmt>(statement));
      return select;
    }
    default:
      cx.error("misplaced-terminate", statement.span, "'terminate' must be an alternative of a selective accept");
      return nullptr;
  }
}

std::optional<Denotation> denoteTaskingAttribute(Context& cx, const AttributeUse& use) {
  const std::string_view key = use.key();
  if (key == "count") return Denotation{{meaningOf(countOf(cx, use))}};
  if (key == "caller") return Denotation{{meaningOf(callerOf(cx, use))}};
  if (key != "callable" && key != "terminated" && key != "identity" && key != "storage_size") return std::nullopt;
  return Denotation{{meaningOf(attributeOfTask(cx, use))}};
}

}  // namespace pada::semantics
