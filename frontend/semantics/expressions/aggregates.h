// Aggregates and string literals (RM 4.2, 4.3).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

const Expr* resolveAggregate(Context& cx, const syntax::Aggregate& aggregate, const Subtype& expected);
const Expr* resolveString(Context& cx, const syntax::String& string, const Subtype& component, const Subtype& result);

}  // namespace pada::semantics
