#include "frontend/semantics/tasking/task_statements.h"

#include "frontend/semantics/expressions/object_views.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/statements/constructs.h"
#include "frontend/semantics/tasking/accepts.h"
#include "frontend/semantics/tasking/requeues.h"
#include "frontend/semantics/tasking/selects.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

Clock clockOf(const Type& type) {
  if (type.expandedName == "ADA.CALENDAR.TIME") return Clock::kCalendar;
  if (type.expandedName == "ADA.REAL_TIME.TIME") return Clock::kRealTime;
  return type.parent() != nullptr ? clockOf(*type.parent()) : Clock::kRelative;
}

const Stmt* analyzeAbort(Context& cx, const syntax::AbortStmt& source) {
  auto* abort = cx.stmt<Abort>(source.span);
  for (const syntax::Expr* task : source.tasks) abort->tasks.push_back(resolveTask(cx, *task, false));
  return abort;
}

}  // namespace

const Delay* analyzeDelay(Context& cx, const syntax::DelayStmt& source) {
  auto* delay = cx.stmt<Delay>(source.span);
  delay->time = source.until ? resolveIn(cx, *source.time, "a time of Ada.Calendar or Ada.Real_Time",
                                         [](const Type& type) { return clockOf(type) != Clock::kRelative; })
                             : resolve(cx, *source.time, *cx.standard.duration);
  if (source.until) delay->clock = clockOf(delay->time->type());
  return delay;
}

const Expr* resolveTask(Context& cx, const syntax::Expr& name, bool allowsAccess) {
  const auto isTask = [&](const Type& type) {
    const Shape& shape = viewOf(cx, type);
    return isTaskView(cx, allowsAccess && shape.is(TypeClass::kAccess) ? *shape.designated->type : type);
  };
  return dereferenceIfAccess(cx, resolveIn(cx, name, "a task", isTask));
}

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
      cx.certainError("misplaced-terminate", statement.span,
                      "'terminate' must be an alternative of a selective accept");
      return nullptr;
  }
}

}  // namespace pada::semantics
