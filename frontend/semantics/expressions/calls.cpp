#include "frontend/semantics/expressions/calls.h"

#include "frontend/semantics/expressions/attributes.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/dispatching.h"
#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/expressions/implied_syntax.h"
#include "frontend/semantics/expressions/object_views.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/generics/replay.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/spelling.h"
#include "frontend/semantics/scopes/suggestions.h"
#include "frontend/semantics/statements/constructs.h"
#include "frontend/semantics/types/conformance.h"
#include "frontend/semantics/types/subtypes.h"
#include "frontend/semantics/types/type_declarations.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

constexpr std::size_t kCandidatesShown = 6;

// The argument for each parameter, null where the default applies; or why there is no such list.
struct Association {
  syntax::Exprs arguments;
  std::string problem = {};
  Span where = {};
};

Association associate(const Callable& callable, const syntax::Associations& arguments, Span span, bool explain) {
  const llvm::ArrayRef<const Object*> parameters = profileOf(callable).parameters;
  const std::string_view name = callable.subprogram->name;
  const auto failure = [&](Span where, auto describeProblem) {
    return Association{.problem = explain ? describeProblem() : "?", .where = where};
  };
  if (callable.subprogram->family != nullptr && !callable.member) {
    return failure(span, [&] { return fmt::format("'{}' is an entry family, and needs one index", name); });
  }
  Association result{.arguments = syntax::Exprs(parameters.size())};
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const auto& [choices, value] = arguments[i];
    std::size_t position = i;
    if (!choices.empty()) {
      const auto* selector = choices.size() == 1 ? dyn_cast<syntax::Name>(choices[0]) : nullptr;
      position = llvm::find_if(parameters,
                               [&](const Object* parameter) {
                                 return selector != nullptr && parameter->key == selector->identifier.key;
                               }) -
                 parameters.begin();
      if (position == parameters.size()) {
        return failure(choices.back()->span, [&] {
          const std::vector<const Entity*> names(parameters.begin(), parameters.end());
          const std::string_view spelt = arguments[i].choices.back()->span.text();
          return fmt::format("'{}' has no parameter '{}'{}", name, spelt, didYouMean(lowerCase(spelt), names));
        });
      }
    } else if (position >= parameters.size()) {
      return failure(value->span, [&] {
        return fmt::format("too many arguments for '{}', which takes {}", name, parameters.size());
      });
    }
    if (std::exchange(result.arguments[position], value) != nullptr) {
      return failure(value->span,
                     [&] { return fmt::format("parameter '{}' is given twice", parameters[position]->name); });
    }
  }
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (result.arguments[i] != nullptr || parameters[i]->initial != nullptr) continue;
    return failure(
        span, [&] { return fmt::format("the call of '{}' lacks an argument for '{}'", name, parameters[i]->name); });
  }
  return result;
}

// The subtype to which an argument resolves: the parameter's, or a class-wide one that makes the call dispatch.
const Subtype* subtypeForArgument(Context& cx, const Subprogram& subprogram, const Object& parameter,
                                  const syntax::Expr& argument) {
  if (isa<syntax::Range>(argument) || isa<syntax::ScalarConstraint>(argument) || asRangeAttribute(argument)) {
    return nullptr;
  }
  if (fits(cx, argument, *parameter.subtype->type)) return parameter.subtype;
  if (!isControlling(subprogram, parameter)) return nullptr;
  const Type* classWide = operandType(*parameter.subtype).classWide;
  for (const Meaning& meaning : denote(cx, argument).values) {
    if (meaning.type->shape().isAccess() == parameter.subtype->shape().isAnonymous &&
        &designatedOrOwn(*meaning.type) == classWide) {
      return meaning.type->base;
    }
  }
  if (!isa<syntax::Allocator>(argument) || !parameter.subtype->shape().isAnonymous) return nullptr;
  const Subtype& toClass = anonymousAccessTo(cx, *classWide->base, false, argument.span);
  return fits(cx, argument, *toClass.type) ? &toClass : nullptr;
}

void checkArgument(Context& cx, const Object& parameter, const Expr& argument) {
  if (parameter.mode == Mode::kIn || isVariable(argument)) return;
  cx.illegal("argument-not-variable", argument.span, "the argument for '{}' must be a variable, since its mode is '{}'",
             parameter.name, parameter.mode == Mode::kOut ? "out" : "in out")
      .note(parameter.span, "declared here");
}

const Expr* buildCall(Context& cx, const Callable& callable, const syntax::Exprs& arguments, Span span) {
  const Subprogram& subprogram = *callable.subprogram;
  const Callee callee = buildCallee(cx, callable, span);
  if (subprogram.implementation().role == Role::kLiteral) {
    return literal(cx, subprogram.implementation().position, *subprogram.result->type->base, span);
  }
  auto* call = cx.expr<Call>(span, subprogram.result != nullptr ? subprogram.result : cx.standard.noValue->base);
  call->callee = callee;
  if (callable.firstArgument) call->arguments.push_back(callable.firstArgument());
  for (const auto [parameter, argument] : llvm::zip(profileOf(callable).parameters, arguments)) {
    if (argument == nullptr) {
      call->arguments.push_back(defaultFor(cx, subprogram, *parameter));
      continue;
    }
    const Subtype* expected = subtypeForArgument(cx, subprogram, *parameter, *argument);
    call->arguments.push_back(resolve(cx, *argument, expected != nullptr ? *expected : *parameter->subtype));
  }
  for (const auto [parameter, argument] : llvm::zip(subprogram.parameters, call->arguments)) {
    checkArgument(cx, *parameter, *argument);
  }
  decideDispatching(cx, *call);
  // The predefined equality of a class-wide type calls the right "=", and compares the tags first (RM 4.5.2).
  if (call->dispatches && subprogram.key == "=" && subprogram.controllingType != nullptr &&
      subprogram.controllingType->equality != nullptr && &call->arguments[0]->type() == &call->arguments[1]->type() &&
      call->shape().isBoolean) {
    return operation(cx, Operator::kEqual, call->arguments[0], call->arguments[1], *cx.standard.boolean, span);
  }
  return call;
}

bool isUnusable(const Subprogram& subprogram) {
  return subprogram.isAbstract && dispatchingOperationOf(subprogram) == nullptr;
}

}  // namespace

Callable callableOf(Context& cx, const Subprogram& subprogram, const syntax::Identifier* name, Span span) {
  Callable callable{.subprogram = &subprogram, .name = name};
  if (subprogram.concurrentType != nullptr) {
    callable.target = [&cx, &subprogram, span] { return currentInstance(cx, *subprogram.concurrentType, span); };
    callable.isInternal = true;
  }
  return callable;
}

void addCalls(Context& cx, Denotation& result, llvm::ArrayRef<Callable> callables,
              const syntax::Associations& arguments, Span span) {
  for (const Callable& callable : callables) {
    const Subprogram& subprogram = *callable.subprogram;
    Association association = associate(callable, arguments, span, false);
    if (!association.problem.empty() || isUnusable(subprogram)) continue;
    const bool argumentsFit =
        llvm::all_of(llvm::zip(profileOf(callable).parameters, association.arguments), [&](const auto& pair) {
          return std::get<1>(pair) == nullptr ||
                 subtypeForArgument(cx, subprogram, *std::get<0>(pair), *std::get<1>(pair)) != nullptr;
        });
    if (!argumentsFit) continue;
    Meaning meaning{.type = subprogram.result != nullptr ? subprogram.result->type : cx.standard.noValue,
                    .build = [&cx, callable, given = std::move(association.arguments), span](const Subtype&) {
                      return buildCall(cx, callable, given, span);
                    }};
    meaning.entity = &subprogram;
    result.values.push_back(std::move(meaning));
  }
}

void reportNoMatch(Context& cx, llvm::ArrayRef<Callable> callables, const syntax::Associations& arguments, Span span) {
  const Subprogram& first = *callables.front().subprogram;
  if (callables.size() == 1) {
    const Association association = associate(callables.front(), arguments, span, true);
    if (!association.problem.empty()) {
      cx.error("bad-association", association.where, "{}", association.problem).note(first.span, "declared here");
      return;
    }
    for (const auto [parameter, argument] : llvm::zip(profileOf(callables.front()).parameters, association.arguments)) {
      if (argument == nullptr || subtypeForArgument(cx, first, *parameter, *argument) != nullptr) continue;
      cx.error("argument-type-mismatch", argument->span, "expected {} for '{}', found {}",
               describe(*parameter->subtype->type), parameter->name,
               isRange(cx, *argument) ? "a range or type" : describeTypeOf(cx, *argument))
          .note(parameter->span, "declared here");
      return;
    }
  }
  std::string given;
  for (const syntax::Association& argument : arguments) {
    if (!isRange(cx, *argument.value) && denote(cx, *argument.value).isError) return;
    given +=
        (given.empty() ? "" : ", ") + (isRange(cx, *argument.value) ? "a range" : describeTypeOf(cx, *argument.value));
  }
  Diagnostic& error = cx.error("no-matching-call", span, "no visible '{}' can be called with {}", first.name,
                               given.empty() ? "no arguments" : given);
  for (const Callable& callable : callables.take_front(kCandidatesShown)) {
    error.note(callable.subprogram->span, "this one does not match");
  }
}

Callee buildCallee(Context& cx, const Callable& callable, Span span) {
  const Subprogram& subprogram = *callable.subprogram;
  recordBinding(cx, callable.name, &subprogram);
  const auto built = [](const Callable::Builder& part) { return part ? part() : nullptr; };
  const Callee callee{.subprogram = &subprogram,
                      .target = built(callable.target),
                      .member = built(callable.member),
                      .access = built(callable.access),
                      .isInternal = callable.isInternal};
  if (callee.target != nullptr && subprogram.role != Role::kFunction &&
      subprogram.concurrentType->shape().is(TypeClass::kProtected) && !isVariable(*callee.target)) {
    cx.illegal("constant-protected-target", span,
               callable.isInternal ? fmt::runtime("a protected function cannot use '{}', which may change the object")
                                   : fmt::runtime("'{}' needs a protected object that is a variable"),
               subprogram.name);
  }
  return callee;
}

const Expr* callByName(Context& cx, const Region& region, std::string_view key, llvm::ArrayRef<const Expr*> arguments,
                       Span span) {
  syntax::Associations associations;
  for (const Expr* argument : arguments) associations.push_back({{}, prebind(cx, argument)});
  std::vector<Callable> callables;
  for (const Entity* entity : declaredAs(region, key)) {
    if (isa<Subprogram>(entity) && cast<Subprogram>(entity)->overriddenBy == nullptr) {
      callables.push_back({.subprogram = cast<Subprogram>(entity)});
    }
  }
  Denotation calls;
  addCalls(cx, calls, callables, associations, span);
  return resolveAmong(cx, calls, span, fmt::format("a function '{}'", key), [](const Type&) { return true; });
}

}  // namespace pada::semantics
