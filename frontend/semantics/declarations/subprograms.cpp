#include "frontend/semantics/declarations/subprograms.h"

#include <llvm/Support/SaveAndRestore.h>

#include "frontend/library.h"
#include "frontend/semantics/declarations/aspects.h"
#include "frontend/semantics/declarations/completions.h"
#include "frontend/semantics/declarations/objects.h"
#include "frontend/semantics/declarations/renamings.h"
#include "frontend/semantics/expressions/expressions.h"
#include "frontend/semantics/expressions/operators.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/generics/generics.h"
#include "frontend/semantics/generics/replay.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/statements/constructs.h"
#include "frontend/semantics/statements/statements.h"
#include "frontend/semantics/tasking/interfaces.h"
#include "frontend/semantics/types/conformance.h"
#include "frontend/semantics/types/primitives.h"
#include "frontend/semantics/types/subtypes.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

using syntax::SubprogramForm;

Mode modeOf(syntax::Mode written) {
  if (written == syntax::Mode::kIn) return Mode::kIn;
  return written == syntax::Mode::kOut ? Mode::kOut : Mode::kInOut;
}

void declareParameters(Context& cx, Subprogram& subprogram, const syntax::Parameter& group) {
  for (const syntax::Identifier& name : group.names) {
    Object& parameter = newObject(cx, name, resolveParameterSubtype(cx, *group.subtype));
    parameter.level = cx.here->frame.level + 1;
    parameter.isParameter = true;
    parameter.isAliased = group.isAliased;
    parameter.mode = modeOf(group.mode);
    parameter.isConstant = parameter.mode == Mode::kIn;
    parameter.isBeingDeclared = true;
    declare(cx, parameter);
    subprogram.parameters.push_back(&parameter);
    if (group.defaultValue == nullptr) continue;
    if (parameter.mode != Mode::kIn) {
      cx.error("default-needs-mode-in", group.defaultValue->span, "only a parameter of mode 'in' can have a default");
    }
    parameter.initial = resolve(cx, *group.defaultValue, *parameter.subtype);
  }
}

void checkOperator(Context& cx, const Subprogram& function) {
  const std::string_view key = function.key;
  const std::size_t count = function.parameters.size();
  const bool isUnary = key == "abs" || key == "not";
  if (function.result == nullptr || (count != (isUnary ? 1 : 2) && !(count == 1 && (key == "+" || key == "-")))) {
    cx.error("bad-operator-profile", function.span, "operator \"{}\" must be a function of {}", key,
             isUnary ? "one parameter" : "two parameters");
  } else if (key == "/=" && function.result->type == cx.standard.boolean->type) {
    cx.illegal("boolean-inequality", function.span,
               "\"/=\" cannot be declared to return Boolean; declaring \"=\" gives both");
  }
}

bool isCompletion(SubprogramForm form) {
  return form != SubprogramForm::kDeclaration && form != SubprogramForm::kAbstract;
}

// Inside a protected body every subprogram works on the object.
const Type* enclosingProtectedType(const Context& cx) {
  const Type* type = cx.region().type;
  return type != nullptr && type->shape().is(TypeClass::kProtected) ? type : nullptr;
}

void analyzeExpressionFunction(Context& cx, Subprogram& function, const syntax::Expr& source) {
  const llvm::SaveAndRestore frame(cx.here->frame, cx.here->frame.forExpressionOf(function));
  const Expr* value = resolve(cx, source, function.result != nullptr ? *function.result : *cx.standard.error);
  checkLimitedInitialization(cx, *value);
  forwardTo(cx, function, value);
}

}  // namespace

Subprogram& newSubprogram(Context& cx, const syntax::Identifier& name, const syntax::Profile& profile) {
  auto* subprogram = cx.entity<Subprogram>(name);
  subprogram->role = profile.result != nullptr ? Role::kFunction : Role::kProcedure;
  subprogram->enclosing = cx.here->frame.subprogram;
  subprogram->level = cx.here->frame.level;
  subprogram->inner = &newRegion(cx, Region::Kind::kLocal, subprogram);
  const Inside inside(cx, *subprogram->inner);
  for (const syntax::Parameter& group : profile.parameters) declareParameters(cx, *subprogram, group);
  if (profile.result != nullptr) subprogram->result = &resolveParameterSubtype(cx, *profile.result);
  for (Entity* parameter : subprogram->inner->declared) parameter->isBeingDeclared = false;
  return *subprogram;
}

void declareOverloadable(Context& cx, Subprogram& subprogram, syntax::Overriding indicator) {
  const bool isOperator = isOperatorSymbol(subprogram.key);
  if (isOperator) checkOperator(cx, subprogram);
  const bool overrides = subprogram.concurrentType != nullptr
                             ? implementedOperation(*subprogram.concurrentType, subprogram) != nullptr
                             : registerPrimitive(cx, subprogram);
  declare(cx, subprogram);
  const bool mayOverrideLater = llvm::any_of(subprogram.parameters, [&](const Object* parameter) {
    const Type& type = operandType(*parameter->subtype);
    return isError(type) || (subprogram.part != Part::kVisible && type.isFormal);
  });
  if (indicator == syntax::Overriding::kOverriding && !overrides && !isOperator && !mayOverrideLater) {
    cx.illegal("overrides-nothing", subprogram.span, "'{}' is marked as overriding, but overrides nothing",
               subprogram.name);
  } else if (indicator == syntax::Overriding::kNotOverriding && overrides) {
    cx.illegal("overrides-unexpectedly", subprogram.span,
               "'{}' is marked as not overriding, but overrides an inherited operation", subprogram.name);
  }
}

void declareSubprogram(Context& cx, const syntax::Subprogram& declaration) {
  const syntax::Identifier& name = declaration.name.identifier;
  if (isCompletion(declaration.form) && declaration.form != SubprogramForm::kRenaming) {
    if (Entity* generic = findCompleted(
            cx, name, [](Entity& entity) { return isa<Generic>(entity) && entity.renamedUnit == nullptr; })) {
      analyzeGenericBody(cx, cast<Generic>(*generic), declaration);
      return;
    }
  }
  Subprogram* subprogram = &newSubprogram(cx, name, declaration.profile);
  subprogram->concurrentType = enclosingProtectedType(cx);
  Entity* earlier = findCompleted(cx, name, [&](Entity& entity) {
    const auto* other = dyn_cast<Subprogram>(&entity);
    return isCompletion(declaration.form) && other != nullptr && other->role == subprogram->role &&
           requiresBody(*other) && areHomographs(*other, *subprogram);
  });
  if (earlier != nullptr) {
    checkConformance(cx, profileOf(*subprogram), profileOf(cast<Subprogram>(*earlier)), Conformance::kFull, name.span,
                     *earlier);
    subprogram = dyn_cast<Subprogram>(earlier);
    if (declaration.form == SubprogramForm::kRenaming) bindSubprogram(cx, *subprogram, *declaration.expression, true);
    markBody(cx, *subprogram, true);
  } else {
    // A renaming does not see itself.
    if (declaration.form == SubprogramForm::kRenaming) bindSubprogram(cx, *subprogram, *declaration.expression, false);
    subprogram->isAbstract |= declaration.form == SubprogramForm::kAbstract;
    declareOverloadable(cx, *subprogram, declaration.overriding);
    recordBinding(cx, &name, subprogram);
    if (declaration.form == SubprogramForm::kDeclaration) markBody(cx, *subprogram, false);
  }
  applyAspects(cx, *subprogram, declaration);
  completeSubprogram(cx, *subprogram, declaration);
}

void completeSubprogram(Context& cx, Subprogram& subprogram, const syntax::Subprogram& declaration) {
  const Inside inside(cx, *subprogram.inner);
  if (declaration.form == SubprogramForm::kNull) giveEmptyBody(cx, subprogram);
  if (declaration.form == SubprogramForm::kBody) analyzeFrame(cx, subprogram, declaration.body, declaration.span);
  if (declaration.form != SubprogramForm::kExpression) return;
  subprogram.isCompleted = true;
  analyzeExpressionFunction(cx, subprogram, *declaration.expression);
}

void giveEmptyBody(Context& cx, Subprogram& procedure) {
  procedure.body = cx.arena.make<Body>();
  procedure.isNull = procedure.isCompleted = true;
}

void analyzeFrame(Context& cx, Subprogram& subprogram, const syntax::Body& source, Span span) {
  const llvm::SaveAndRestore frame(cx.here->frame, cx.here->frame.forBodyOf(subprogram));
  const Within within(cx, {.kind = Construct::Kind::kBody, .subprogram = &subprogram});
  auto* body = cx.arena.make<Body>();
  body->span = span;
  subprogram.body = body;
  subprogram.isCompleted = true;
  analyzeBody(cx, source, *body);
  const auto endsInRaise =
      !source.handled.statements.empty() && isa<syntax::RaiseStmt>(source.handled.statements.back());
  if (subprogram.role == Role::kFunction && !cx.here->construct->hasReturn && !endsInRaise) {
    cx.illegal("missing-return", subprogram.span, "function '{}' has no return statement", subprogram.name);
  }
}

void markBody(Context& cx, const Subprogram& subprogram, bool isElaborated) {
  if (subprogram.isLibraryUnit ||
      (subprogram.role != Role::kTaskBody && cx.library.isStandard(*subprogram.span.file))) {
    return;
  }
  if (subprogram.concurrentType != nullptr && subprogram.role != Role::kTaskBody) return;
  auto* mark = cx.emit<BodyMark>(subprogram.span);
  mark->subprogram = &subprogram;
  mark->isElaborated = isElaborated;
}

}  // namespace pada::semantics
