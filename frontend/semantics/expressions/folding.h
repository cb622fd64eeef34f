// Static expressions (RM 4.9): operators and conversions are evaluated exactly as their trees are built.
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

const Expr* literal(Context& cx, Exact value, const Subtype& subtype, Span span);
const Exact* valueOf(const Expr* expr);
const Expr* operation(Context& cx, Operator op, const Expr* left, const Expr* right, const Subtype& result, Span span);
// A universal integer has 64 bits at run time, too few for the position of every modular value.
const Expr* withoutUniversalStep(const Expr* expr);
const Expr* convert(Context& cx, const Expr* operand, const Subtype& target, Span span);
// Rounds and checks a static expression that is not part of a larger one.
const Expr* finishStatic(Context& cx, const Expr* expr);
std::optional<Exact> requireStatic(Context& cx, const Expr* expr, std::string_view what);

}  // namespace pada::semantics
