#include "frontend/semantics/statements/statements.h"

#include <llvm/Support/SaveAndRestore.h>

#include "frontend/semantics/declarations/completions.h"
#include "frontend/semantics/declarations/declarations.h"
#include "frontend/semantics/declarations/objects.h"
#include "frontend/semantics/declarations/pragmas.h"
#include "frontend/semantics/expressions/calls.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/dispatching.h"
#include "frontend/semantics/expressions/expressions.h"
#include "frontend/semantics/expressions/names.h"
#include "frontend/semantics/expressions/object_views.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/statements/constructs.h"
#include "frontend/semantics/statements/iterations.h"
#include "frontend/semantics/tasking/task_statements.h"
#include "frontend/semantics/types/choices.h"
#include "frontend/semantics/types/subtypes.h"
#include "frontend/semantics/types/views.h"
#include "frontend/semantics/units/library_units.h"

namespace pada::semantics {
namespace {

using Kind = syntax::StmtKind;

void declareLabels(Context& cx, const syntax::Stmts& statements);

void declareLabels(Context& cx, const syntax::HandledStatements& handled) {
  declareLabels(cx, handled.statements);
  for (const syntax::Handler& handler : handled.handlers) declareLabels(cx, handler.statements);
}

// Statement names are declared at the end of the innermost declarative part (RM 5.1).
void declareLabels(Context& cx, const syntax::Stmts& statements) {
  const auto declareName = [&](const syntax::Identifier& name) {
    if (!name.empty()) declare(cx, *cx.entity<Label>(name));
  };
  for (const syntax::Stmt* statement : statements) {
    if (const auto* label = dyn_cast<syntax::LabelStmt>(statement)) declareName(label->name);
    if (const auto* block = dyn_cast<syntax::BlockStmt>(statement)) declareName(block->name);
    if (const auto* accept = dyn_cast<syntax::AcceptStmt>(statement)) declareLabels(cx, accept->handled);
    if (const auto* extended = dyn_cast<syntax::ExtendedReturnStmt>(statement)) declareLabels(cx, extended->handled);
    if (const auto* loop = dyn_cast<syntax::LoopStmt>(statement)) {
      declareName(loop->name);
      declareLabels(cx, loop->statements);
    } else if (const auto* choice = dyn_cast<syntax::IfStmt>(statement)) {
      for (const auto& branch : choice->branches) declareLabels(cx, branch.statements);
      declareLabels(cx, choice->otherwise);
    } else if (const auto* cases = dyn_cast<syntax::CaseStmt>(statement)) {
      for (const auto& alternative : cases->alternatives) declareLabels(cx, alternative.statements);
    } else if (const auto* select = dyn_cast<syntax::SelectStmt>(statement)) {
      for (const auto& alternative : select->alternatives) declareLabels(cx, alternative.statements);
      declareLabels(cx, select->elsePart);
      declareLabels(cx, select->abortablePart);
    }
  }
}

const Label* labelOf(const Context& cx, const syntax::Identifier& name) {
  if (name.empty()) return nullptr;
  for (const OpenRegion& open : llvm::reverse(cx.here->scope.open)) {
    for (const Entity* entity : declaredAs(*open.region, name.key)) {
      if (entity->span == name.span) return dyn_cast<Label>(entity);
    }
  }
  return nullptr;
}

const Stmt* analyzeAssignment(Context& cx, const syntax::AssignmentStmt& source) {
  auto* assignment = cx.stmt<Assignment>(source.span);
  const Denotation& target = denote(cx, *source.target);
  const bool isOverloaded = target.values.size() > 1;
  assignment->target = resolveIn(cx, *source.target, "a variable",
                                 [&](const Type& type) { return !isOverloaded || fits(cx, *source.value, type); });
  const Type& type = assignment->target->type();
  const bool isValueConversion = isa<Conversion>(assignment->target) && !type.isTagged;
  if (!isVariable(*assignment->target) || isValueConversion) {
    const Subprogram* operation = enclosingProtectedOperation(cx);
    const bool isOwnComponent =
        operation != nullptr && operation->role == Role::kFunction && isa_and_present<Component>(target.entity);
    cx.illegal("target-not-variable", source.target->span,
               isOwnComponent ? fmt::runtime("a protected function cannot change '{}'")
                              : fmt::runtime("'{}' is not a variable, so it cannot be assigned"),
               source.target->span.text())
        .note(target.entity != nullptr ? target.entity->span : Span(), "declared here");
  } else if (isLimitedView(cx, type)) {
    cx.illegal("limited-assignment", source.target->span, "{} is limited, so it has no assignment", describe(type));
  }
  const Subtype* ofTarget = newSubtype(cx, *assignment->target->subtype, source.span);
  const Within within(cx, {.kind = Construct::Kind::kAssignedValue, .subtype = ofTarget});
  assignment->value = resolve(cx, *source.value, *ofTarget);
  if (type.specific != nullptr) assignment->value = dispatchingOnContext(cx, assignment->value);
  if (isError(type)) denote(cx, *source.value);
  return assignment;
}

const Stmt* analyzeIf(Context& cx, const syntax::IfStmt& source) {
  auto* statement = cx.stmt<IfStmt>(source.span);
  for (const auto& branch : source.branches) {
    const Expr* condition = resolveCondition(cx, *branch.condition);
    statement->branches.push_back({condition, analyzeStatements(cx, branch.statements)});
  }
  statement->otherwise = analyzeStatements(cx, source.otherwise);
  return statement;
}

const Stmt* analyzeCase(Context& cx, const syntax::CaseStmt& source) {
  auto* statement = cx.stmt<CaseStmt>(source.span);
  statement->selector = resolveSelector(cx, *source.selector);
  std::vector<const syntax::Exprs*> lists;
  for (const auto& alternative : source.alternatives) lists.push_back(&alternative.choices);
  statement->choices = resolveChoices(cx, lists, *statement->selector->subtype, source.selector->span);
  for (const auto& alternative : source.alternatives) {
    statement->alternatives.push_back(analyzeStatements(cx, alternative.statements));
  }
  return statement;
}

const Stmt* analyzeLoop(Context& cx, const syntax::LoopStmt& source) {
  auto* loop = cx.stmt<Loop>(source.span);
  const Label* name = labelOf(cx, source.name);
  const Inside inside(cx, newRegion(cx, Region::Kind::kLocal, name));
  if (source.whileCondition != nullptr) loop->whileCondition = resolveCondition(cx, *source.whileCondition);
  if (source.iteration) loop->iteration = analyzeIteration(cx, *source.iteration);
  const Within within(cx, {.kind = Construct::Kind::kLoop, .loop = loop, .labels = {name}});
  loop->statements = analyzeStatements(cx, source.statements);
  return loop;
}

const Stmt* analyzeBlock(Context& cx, const syntax::BlockStmt& source) {
  auto* block = cx.stmt<Block>(source.span);
  const Inside inside(cx, newRegion(cx, Region::Kind::kLocal, labelOf(cx, source.name)));
  const llvm::SaveAndRestore frame(cx.here->frame, cx.here->frame.forBlock());
  block->body.span = source.span;
  analyzeBody(cx, source.body, block->body);
  return block;
}

const Stmt* analyzeExit(Context& cx, const syntax::ExitStmt& source) {
  auto* exit = cx.stmt<Exit>(source.span);
  if (source.condition != nullptr) exit->condition = resolveCondition(cx, *source.condition);
  const Entity* name =
      source.loop != nullptr ? resolveEntity(cx, *source.loop, EntityKind::kLabel, "the name of a loop") : nullptr;
  const Construct* left = reachable(cx, [&](const Construct& each) {
    return each.loop != nullptr && (source.loop == nullptr || each.labels[0] == name);
  });
  if (left != nullptr) {
    exit->loop = left->loop;
  } else if (source.loop == nullptr || name != nullptr) {
    cx.certainError("misplaced-exit", source.span,
                    "an exit must be inside its loop, and cannot leave a body or an accept statement");
  }
  return exit;
}

const Stmt* analyzeGoto(Context& cx, const syntax::GotoStmt& source) {
  auto* jump = cx.stmt<Goto>(source.span);
  const Entity* label = resolveEntity(cx, *source.label, EntityKind::kLabel, "a label");
  if (label == nullptr) return jump;
  jump->label = cast<Label>(label);
  if (reachable(cx, [&](const Construct& each) {
        return each.loop == nullptr && llvm::is_contained(each.labels, label);
      }) == nullptr) {
    cx.certainError("misplaced-goto", source.span,
                    "a goto cannot enter a construct, or leave a body or an accept statement")
        .note(label->span, "the label is here");
  }
  return jump;
}

// The function, procedure or entry that a return statement leaves. Null after an error.
const Subprogram* returningFrom(Context& cx, Span span) {
  Construct* left = enclosingCallable(cx);
  if (left == nullptr) {
    cx.certainError("misplaced-return", span,
                    "a return statement must be inside a subprogram, an entry body or an accept statement");
    return nullptr;
  }
  left->hasReturn = true;
  if (left->subprogram->neverReturns && left->subprogram->result == nullptr) {
    cx.illegal("return-from-no-return", span, "'{}' is declared with No_Return", left->subprogram->name);
  }
  return left->subprogram;
}

const Stmt* analyzeReturn(Context& cx, const syntax::ReturnStmt& source) {
  auto* statement = cx.stmt<Return>(source.span);
  const Subprogram* subprogram = returningFrom(cx, source.span);
  if (subprogram == nullptr) return statement;
  const bool isExtended =
      reachable(cx, [](const Construct& each) { return each.kind == Construct::Kind::kExtendedReturn; }) != nullptr;
  const bool needsValue = subprogram->result != nullptr && !isExtended;
  if (needsValue != (source.value != nullptr)) {
    cx.error("return-value-mismatch", source.span, "a return from '{}' {} here", subprogram->name,
             needsValue ? "needs a value" : "cannot have a value");
  } else if (needsValue) {
    statement->value = resolve(cx, *source.value, *subprogram->result);
    checkLimitedInitialization(cx, *statement->value);
  }
  return statement;
}

const Stmt* analyzeExtendedReturn(Context& cx, const syntax::ExtendedReturnStmt& source) {
  auto* statement = cx.stmt<ExtendedReturn>(source.span);
  const Subprogram* function = returningFrom(cx, source.span);
  const Inside inside(cx, newRegion(cx, Region::Kind::kLocal, nullptr));
  Object& object = newObject(cx, source.object->names.front(), resolveIndication(cx, *source.object->subtype));
  if (function != nullptr &&
      (function->result == nullptr || !covers(cx, *function->result->type, *object.subtype->type))) {
    cx.error("return-type-mismatch", source.object->subtype->span, "'{}' does not return {}", function->name,
             describe(*object.subtype->type));
  }
  object.level = 0;
  object.isAliased = source.object->isAliased;
  if (source.object->initial != nullptr) {
    initialize(cx, object, resolve(cx, *source.object->initial, *object.subtype));
  } else if (isIndefiniteView(cx, *object.subtype)) {
    cx.illegal("unconstrained-object", object.span, "'{}' needs a constraint or an initial value", object.name);
  }
  object.isConstant = source.object->isConstant;
  declare(cx, object);
  statement->object = &object;
  const Within within(cx, {.kind = Construct::Kind::kExtendedReturn});
  statement->handled = analyzeHandled(cx, source.handled);
  return statement;
}

const Stmt* analyzeRaise(Context& cx, const syntax::RaiseStmt& source) {
  auto* raise = cx.stmt<RaiseStmt>(source.span);
  if (source.exception != nullptr) raise->exception = resolveException(cx, *source.exception);
  if (source.message != nullptr) raise->message = resolve(cx, *source.message, *cx.standard.string);
  if (source.exception != nullptr) return raise;
  for (const Construct* construct : constructsOfBody(cx)) {
    if (construct->kind == Construct::Kind::kHandler) return raise;
  }
  cx.certainError("misplaced-reraise", source.span, "a raise without an exception must be inside a handler");
  return raise;
}

const Stmt* analyzeStatement(Context& cx, const syntax::Stmt& statement) {
  const Compiling compiling(statement.span);
  CompleteContext fresh(cx);
  switch (statement.kind) {
    case Kind::kNull: return nullptr;
    case Kind::kPragma: return analyzePragma(cx, *cast<syntax::PragmaStmt>(statement).pragma);
    case Kind::kAssignment: return analyzeAssignment(cx, cast<syntax::AssignmentStmt>(statement));
    case Kind::kIf: return analyzeIf(cx, cast<syntax::IfStmt>(statement));
    case Kind::kCase: return analyzeCase(cx, cast<syntax::CaseStmt>(statement));
    case Kind::kLoop: return analyzeLoop(cx, cast<syntax::LoopStmt>(statement));
    case Kind::kBlock: return analyzeBlock(cx, cast<syntax::BlockStmt>(statement));
    case Kind::kExit: return analyzeExit(cx, cast<syntax::ExitStmt>(statement));
    case Kind::kGoto: return analyzeGoto(cx, cast<syntax::GotoStmt>(statement));
    case Kind::kReturn: return analyzeReturn(cx, cast<syntax::ReturnStmt>(statement));
    case Kind::kExtendedReturn: return analyzeExtendedReturn(cx, cast<syntax::ExtendedReturnStmt>(statement));
    case Kind::kRaise: return analyzeRaise(cx, cast<syntax::RaiseStmt>(statement));
    case Kind::kLabel: {
      auto* mark = cx.stmt<LabelStmt>(statement.span);
      mark->label = labelOf(cx, cast<syntax::LabelStmt>(statement).name);
      return mark;
    }
    case Kind::kCall: {
      auto* call = cx.stmt<CallStmt>(statement.span);
      call->call = resolveCallStatement(cx, *cast<syntax::CallStmt>(statement).call);
      return call;
    }
    default: return analyzeTaskingStatement(cx, statement);
  }
}

Handler analyzeHandler(Context& cx, const syntax::Handler& source, bool isLast,
                       llvm::DenseMap<const Exception*, const syntax::Handler*>& handled) {
  Handler handler;
  for (const syntax::Expr* choice : source.choices) {
    if (isa<syntax::Others>(choice)) {
      if (!isLast || source.choices.size() > 1) {
        cx.error("misplaced-others", choice->span, "'others' must be the only choice of the last handler");
      }
    } else if (const Exception* exception = resolveException(cx, *choice)) {
      const syntax::Handler* first = handled.try_emplace(exception, &source).first->second;
      if (first != &source) {
        cx.illegal("duplicate-handler", choice->span, "'{}' is already handled", choice->span.text())
            .note(first->span, "here");
      }
      handler.exceptions.push_back(exception);
    }
  }
  const Inside inside(cx, newRegion(cx, Region::Kind::kLocal, nullptr));
  if (!source.parameter.empty()) {
    Object& occurrence = newObject(cx, source.parameter,
                                   librarySubtype(cx, "ada.exceptions", "exception_occurrence", source.parameter.span));
    occurrence.isConstant = true;
    declare(cx, occurrence);
    handler.occurrence = &occurrence;
  }
  const Within within(cx, {.kind = Construct::Kind::kHandler});
  handler.statements = analyzeStatements(cx, source.statements);
  return handler;
}

}  // namespace

void analyzeBody(Context& cx, const syntax::Body& source, Body& body) {
  const llvm::SaveAndRestore items(cx.here->steps, &body.declarations);
  const llvm::SaveAndRestore policies(cx.here->policies);
  analyzeDeclarations(cx, source.declarations);
  checkCompletions(cx, cx.region());
  body.suppressed = cx.here->policies.suppressed;
  declareLabels(cx, source.handled);
  body.handled = analyzeHandled(cx, source.handled);
}

Stmts analyzeStatements(Context& cx, llvm::ArrayRef<const syntax::Stmt*> statements) {
  Construct sequence;
  for (const syntax::Stmt* statement : statements) {
    if (const auto* label = dyn_cast<syntax::LabelStmt>(statement)) sequence.labels.push_back(labelOf(cx, label->name));
  }
  const Within within(cx, std::move(sequence));
  Stmts result;
  for (const syntax::Stmt* statement : statements) {
    if (const Stmt* analysed = analyzeStatement(cx, *statement)) result.push_back(analysed);
  }
  return result;
}

HandledStatements analyzeHandled(Context& cx, const syntax::HandledStatements& handled) {
  HandledStatements result{.statements = analyzeStatements(cx, handled.statements)};
  llvm::DenseMap<const Exception*, const syntax::Handler*> known;
  for (const syntax::Handler& handler : handled.handlers) {
    result.handlers.push_back(analyzeHandler(cx, handler, &handler == &handled.handlers.back(), known));
  }
  return result;
}

const Call* resolveCallStatement(Context& cx, const syntax::Expr& call) {
  const Denotation& denotation = denote(cx, call);
  Denotation calls{.callables = denotation.callables, .isError = denotation.isError};
  for (const Meaning& meaning : denotation.values) {
    if (meaning.type == cx.standard.noValue) calls.values.push_back(meaning);
    if (!viewOf(cx, *meaning.type).is(TypeClass::kSubprogramAccess) ||
        meaning.type->shape().profile->result != nullptr) {
      continue;
    }
    addCalls(cx, calls,
             Callable{.subprogram = meaning.type->shape().profile, .access = [&meaning] { return build(meaning); }}, {},
             call.span);
  }
  if (calls.values.empty() && !calls.isError && (calls.callables.empty() || !denotation.values.empty())) {
    const bool isFunction = !denotation.values.empty() && denotation.values[0].entity != nullptr;
    cx.error("not-a-procedure", call.span,
             isFunction ? fmt::runtime("the result of '{}' must be used")
                        : fmt::runtime("'{}' is not a procedure or an entry"),
             call.span.text());
    return nullptr;
  }
  return dyn_cast<Call>(resolveAmong(cx, calls, call.span, *cx.standard.noValue->base));
}

}  // namespace pada::semantics
