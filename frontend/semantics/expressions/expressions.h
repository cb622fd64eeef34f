// Expressions other than names: literals, membership tests, allocators and the conditional forms (RM 4.2 to 4.8).
#pragma once

#include "frontend/semantics/context.h"
#include "frontend/semantics/expressions/denotations.h"

namespace pada::semantics {

Denotation denoteExpression(Context& cx, const syntax::Expr& expr);
void checkLimitedInitialization(Context& cx, const Expr& value);
const Exception* resolveException(Context& cx, const syntax::Expr& name);

}  // namespace pada::semantics
