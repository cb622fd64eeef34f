// Type conversions (RM 4.6).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

const Expr* resolveConversion(Context& cx, const Subtype& target, const syntax::Expr& operand, Span span);

}  // namespace pada::semantics
