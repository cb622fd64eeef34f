#include "frontend/semantics/expressions/dispatching.h"

#include "frontend/semantics/types/primitives.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

bool isTagIndeterminate(const Expr& expr) {
  if (const auto* qualified = dyn_cast<Qualified>(&expr)) return isTagIndeterminate(*qualified->operand);
  const auto* call = dyn_cast<Call>(&expr);
  if (call == nullptr || call->dispatches) return false;
  const Subprogram& function = *call->callee.subprogram;
  return function.controllingType == &call->type() &&
         llvm::all_of(llvm::zip(function.parameters, call->arguments), [&](const auto& pair) {
           return !isControlling(function, *std::get<0>(pair)) || isTagIndeterminate(*std::get<1>(pair));
         });
}

// The default of an inherited operation calls the functions of the type that inherits it (RM 3.9.2).
const Expr* withTagOf(Context& cx, const Type& type, const Expr* expr) {
  if (&expr->type() == &type || !isTagIndeterminate(*expr)) return expr;
  if (const auto* qualified = dyn_cast<Qualified>(expr)) return withTagOf(cx, type, qualified->operand);
  auto* call = cx.arena.make<Call>(cast<Call>(*expr));
  const Subprogram& function = *call->callee.subprogram;
  const auto own =
      llvm::find_if(type.primitives, [&](const Subprogram* each) { return overridesOrIs(*each, function); });
  if (own == type.primitives.end()) return expr;
  for (const auto [parameter, argument] : llvm::zip(function.parameters, call->arguments)) {
    if (isControlling(function, *parameter)) argument = withTagOf(cx, type, argument);
  }
  call->callee.subprogram = *own;
  call->subtype = (*own)->result;
  return call;
}

}  // namespace

const Type& designatedOrOwn(const Type& type) {
  return type.shape().designated != nullptr ? *type.shape().designated->type : type;
}

bool isControlling(const Subprogram& subprogram, const Object& parameter) {
  const Subprogram* operation = dispatchingOperationOf(subprogram);
  return operation != nullptr && &operandType(*parameter.subtype).specificType() == operation->controllingType;
}

const Expr* defaultFor(Context& cx, const Subprogram& subprogram, const Object& parameter) {
  return isControlling(subprogram, parameter) ? withTagOf(cx, operandType(*parameter.subtype), parameter.initial)
                                              : parameter.initial;
}

void decideDispatching(Context& cx, Call& call) {
  const Subprogram& subprogram = *call.callee.subprogram;
  const Subprogram* operation = dispatchingOperationOf(subprogram);
  const Expr* specific = nullptr;
  for (const auto [parameter, argument] : llvm::zip(subprogram.parameters, call.arguments)) {
    if (!isControlling(subprogram, *parameter)) continue;
    if (designatedOrOwn(argument->type()).specific != nullptr) {
      call.dispatches = true;
    } else if (!isTagIndeterminate(*argument)) {
      specific = argument;
    }
  }
  if (!call.dispatches) {
    if (subprogram.isAbstract && subprogram.overriddenBy == nullptr && (specific != nullptr || operation == nullptr)) {
      cx.illegal("abstract-call", call.span, "'{}' is abstract, so a call of it must dispatch", subprogram.name)
          .note(subprogram.span, "declared here");
    }
    return;
  }
  if (specific != nullptr) {
    cx.illegal("mixed-controlling-operands", specific->span,
               "a call cannot have both dynamically and statically tagged controlling operands");
  }
  for (const auto [parameter, argument] : llvm::zip(subprogram.parameters, call.arguments)) {
    if (isControlling(subprogram, *parameter)) argument = dispatchingOnContext(cx, argument);
  }
  call.callee.subprogram = operation;
  if (subprogram.result != nullptr && subprogram.result->type == operation->controllingType) {
    call.subtype = operation->controllingType->classWide->base;
  }
}

const Expr* dispatchingOnContext(Context& cx, const Expr* expr) {
  if (!isTagIndeterminate(*expr)) return expr;
  if (const auto* qualified = dyn_cast<Qualified>(expr)) return dispatchingOnContext(cx, qualified->operand);
  auto* call = cx.arena.make<Call>(cast<Call>(*expr));  // A default is shared by all calls.
  const Subprogram& function = *call->callee.subprogram;
  call->dispatches = call->takesTagFromContext = true;
  call->subtype = function.controllingType->classWide->base;
  for (const auto [parameter, argument] : llvm::zip(function.parameters, call->arguments)) {
    if (isControlling(function, *parameter)) argument = dispatchingOnContext(cx, argument);
  }
  return call;
}

const Subprogram* dispatchingOperationOf(const Subprogram& subprogram) {
  if (subprogram.controllingType != nullptr) return &subprogram;
  return subprogram.alias != nullptr ? dispatchingOperationOf(*subprogram.alias) : nullptr;
}

}  // namespace pada::semantics
