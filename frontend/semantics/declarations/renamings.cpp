#include "frontend/semantics/declarations/renamings.h"

#include "frontend/semantics/declarations/objects.h"
#include "frontend/semantics/expressions/calls.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/implied_syntax.h"
#include "frontend/semantics/expressions/object_views.h"
#include "frontend/semantics/expressions/operators.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/spelling.h"
#include "frontend/semantics/types/conformance.h"

namespace pada::semantics {
namespace {

syntax::Associations ownParameters(Context& cx, const Subprogram& wrapper, Span span) {
  syntax::Associations arguments;
  for (const Object* parameter : wrapper.parameters) {
    arguments.push_back({{}, prebind(cx, nameOf(cx, *parameter, span))});
  }
  return arguments;
}

const Subtype& resultOf(const Context& cx, const Subprogram& subprogram) {
  return subprogram.result != nullptr ? *subprogram.result : *cx.standard.noValue->base;
}

// What the name evaluates is evaluated once, where the renaming is elaborated.
void evaluateOnce(Context& cx, Callable::Builder& part, bool isValue, Span span) {
  if (!part) return;
  const Expr* expr = part();
  if (!isa<CurrentInstance>(expr)) {
    Object& held = isValue ? newObject(cx, {.key = "held", .span = span}, *expr->type().base)
                           : newRenaming(cx, {.key = "held", .span = span}, expr);
    held.isConstant |= isValue;
    if (isValue) held.initial = expr;
    emitObject(cx, held);
    expr = nameOf(cx, held, span);
  }
  part = [expr] { return expr; };
}

void bindTo(Context& cx, Subprogram& subprogram, Callable callable, Span span, bool isBody) {
  checkConformance(cx, profileOf(subprogram), profileOf(callable), Conformance::kMode, span, *callable.subprogram);
  if (!isBody && !callable.target && !callable.access && !callable.firstArgument) {
    subprogram.alias = buildCallee(cx, callable, span).subprogram;
    return;
  }
  // The subtypes are those of what is renamed (RM 8.5.4).
  for (const auto [own, renamed] : llvm::zip(subprogram.parameters, profileOf(callable).parameters)) {
    if (!isBody && own->subtype->type == renamed->subtype->type) {
      declarationToChange(*subprogram.inner, *own)->subtype = renamed->subtype;
    }
  }
  if (!isBody && subprogram.result != nullptr && subprogram.result->type == callable.subprogram->result->type) {
    subprogram.result = callable.subprogram->result;
  }
  evaluateOnce(cx, callable.target, false, span);
  evaluateOnce(cx, callable.member, true, span);
  evaluateOnce(cx, callable.access, true, span);
  evaluateOnce(cx, callable.firstArgument, false, span);
  Denotation call;
  addCalls(cx, call, callable, ownParameters(cx, subprogram, span), span);
  forwardTo(cx, subprogram, resolveAmong(cx, call, span, resultOf(cx, subprogram)));
}

bool isOperatorOrAttribute(const syntax::Expr& name) {
  if (const auto* selected = dyn_cast<syntax::Selected>(&name)) return isOperatorSymbol(selected->selector.key);
  return isa<syntax::Attribute>(name) ||
         (isa<syntax::Name>(name) && isOperatorSymbol(cast<syntax::Name>(name).identifier.key));
}

void bindByCalling(Context& cx, Subprogram& subprogram, const syntax::Expr& name, bool isBody) {
  // Predefined operators and attributes work on the base subtype.
  const auto loosen = [isBody](const Subtype*& subtype) {
    if (!isBody && subtype != nullptr && subtype->shape().isScalar()) subtype = subtype->type->base;
  };
  for (const Object* parameter : subprogram.parameters) {
    loosen(declarationToChange(*subprogram.inner, *parameter)->subtype);
  }
  loosen(subprogram.result);
  const syntax::Expr* call = &name;
  if (!subprogram.parameters.empty()) {
    auto* apply = cx.arena.make<syntax::Apply>();
    apply->span = name.span;
    apply->prefix = &name;
    apply->arguments = ownParameters(cx, subprogram, name.span);
    call = apply;
  }
  forwardTo(cx, subprogram, resolve(cx, *call, resultOf(cx, subprogram)));
}

}  // namespace

void bindSubprogram(Context& cx, Subprogram& subprogram, const syntax::Expr& source, bool isBody) {
  subprogram.isCompleted = true;
  const auto* symbol = dyn_cast<syntax::String>(&source);
  const syntax::Expr& name =
      symbol != nullptr
          ? impliedName(cx, symbol, nullptr, {.key = cx.arena.copy(lowerCase(symbol->bytes)), .span = source.span})
          : source;
  if (isa<syntax::Attribute>(name)) {
    bindByCalling(cx, subprogram, name, isBody);
    return;
  }
  const Denotation& denotation = denote(cx, name);
  if (denotation.isError) return;
  std::vector<Callable> matches;
  llvm::copy_if(denotation.callables, std::back_inserter(matches), [&](const Callable& callable) {
    const bool lacksIndex = callable.subprogram->family != nullptr && !callable.member;
    return !lacksIndex && callable.subprogram != &subprogram &&
           conforms(profileOf(callable), profileOf(subprogram), Conformance::kType);
  });
  const bool isCharacter = isa<syntax::Name>(name) && cast<syntax::Name>(name).character >= 0;
  const bool mayDispatch = !denotation.callables.empty() && llvm::any_of(subprogram.parameters, [](const Object* each) {
    return each->subtype->type->specific != nullptr;
  });
  if (matches.size() == 1 || (!matches.empty() && cx.isInstance())) {
    bindTo(cx, subprogram, matches.front(), name.span, isBody);
  } else if (!matches.empty()) {
    Diagnostic& error =
        cx.error("ambiguous-name", name.span, "this use of '{}' is ambiguous", matches.front().subprogram->name);
    for (const Callable& match : matches) error.note(match.subprogram->span, "it could be this");
  } else if (isOperatorOrAttribute(name) || isCharacter || mayDispatch) {
    bindByCalling(cx, subprogram, name, isBody);
  } else {
    Diagnostic& error = cx.error("no-matching-profile", name.span,
                                 "no visible subprogram or entry here has the profile of '{}'", subprogram.name);
    for (const Callable& other : denotation.callables) error.note(other.subprogram->span, "this one does not match");
  }
}

void forwardTo(Context& cx, Subprogram& wrapper, const Expr* callOrValue) {
  auto* body = cx.arena.make<Body>();
  body->span = callOrValue->span;
  body->suppressed = cx.here->policies.suppressed;
  wrapper.body = body;
  if (wrapper.result != nullptr) {
    auto* statement = cx.stmt<Return>(body->span);
    statement->value = callOrValue;
    body->handled.statements = {statement};
  } else if (const auto* call = dyn_cast<Call>(callOrValue)) {
    auto* statement = cx.stmt<CallStmt>(body->span);
    statement->call = call;
    body->handled.statements = {statement};
    if (call->callee.subprogram->role == Role::kEntry) wrapper.forwardsTo = &call->callee;
  }
}

}  // namespace pada::semantics
