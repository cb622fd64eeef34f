#include "frontend/semantics/tasking/selects.h"

#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/statements/constructs.h"
#include "frontend/semantics/statements/statements.h"
#include "frontend/semantics/tasking/accepts.h"
#include "frontend/semantics/tasking/interfaces.h"
#include "frontend/semantics/tasking/task_statements.h"
#include "frontend/semantics/types/conformance.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

using Statements = llvm::ArrayRef<const syntax::Stmt*>;

// An alternative is the statement that decides its kind, and those that follow.
struct Alternative {
  const syntax::Stmt* first = nullptr;
  Statements rest;
};

Alternative split(const syntax::SelectStmt::Alternative& alternative) {
  const Statements statements = Statements(alternative.statements).drop_while([](const syntax::Stmt* each) {
    return isa<syntax::PragmaStmt>(each);
  });
  return statements.empty() ? Alternative{.first = alternative.statements.front(), .rest = {}}
                            : Alternative{.first = statements.front(), .rest = statements.drop_front()};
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
    if (alternative.guard != nullptr) {
      cx.certainError("misplaced-guard", alternative.guard->span, "only a selective accept can have guards");
    }
  }
}

const Stmt* analyzeAsynchronous(Context& cx, const syntax::SelectStmt& source) {
  auto* select = cx.stmt<AsynchronousSelect>(source.span);
  forbidGuards(cx, source);
  const auto [trigger, rest] = split(source.alternatives.front());
  if (source.alternatives.size() > 1 || !source.elsePart.empty()) {
    cx.error("extra-trigger", source.span, "an asynchronous select has one triggering alternative and nothing else");
  }
  const Within within(cx, {.kind = Construct::Kind::kAbortablePart});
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
  if (source.alternatives.size() == 1 && source.elsePart.empty()) {
    cx.error("missing-call-alternative", source.span,
             "a select of an entry call needs a delay alternative or an else part");
  }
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
      if (hasTerminate) {
        cx.error("delay-with-terminate", first->span, "a delay alternative cannot go with a terminate alternative");
      }
      if (!isSameType(firstDelay->time->type(), alternative.delay->time->type())) {
        cx.error("mixed-delay-kinds", first->span,
                 "the delay alternatives of a select must all be relative, or all use one clock");
      }
    } else if (isa<syntax::TerminateStmt>(first)) {
      if (std::exchange(hasTerminate, true) || firstDelay != nullptr) {
        cx.error("terminate-not-alone", first->span,
                 "a terminate alternative cannot go with another, or with a delay alternative");
      }
      const Statements more =
          rest.drop_while([](const syntax::Stmt* statement) { return isa<syntax::PragmaStmt>(statement); });
      if (!more.empty()) {
        cx.error("statement-after-terminate", more.front()->span, "no statement can follow 'terminate'");
      }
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
  } else if (!hasAccept && isSound) {
    cx.error("missing-accept-alternative", source.endKeyword, "a selective accept needs an accept alternative")
        .note(source.span, "it begins here");
  }
  if (!source.elsePart.empty() && (hasTerminate || firstDelay != nullptr)) {
    cx.error("else-not-alone", source.elseKeyword, "an else part cannot go with a {} alternative",
             hasTerminate ? "terminate" : "delay");
  }
  if (!source.elsePart.empty()) select->elsePart = analyzeStatements(cx, source.elsePart);
  return select;
}

}  // namespace

const Stmt* analyzeSelect(Context& cx, const syntax::SelectStmt& source) {
  if (!source.abortablePart.empty()) return analyzeAsynchronous(cx, source);
  const bool accepts =
      llvm::any_of(source.alternatives, [](const auto& each) { return isa<syntax::AcceptStmt>(split(each).first); });
  return !accepts && isa<syntax::CallStmt>(split(source.alternatives.front()).first)
             ? analyzeTimedCall(cx, source)
             : analyzeSelectiveAccept(cx, source);
}

}  // namespace pada::semantics
