// The choices of case statements, case expressions and variant parts (RM 3.8.1, 5.4).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

// Checks that the choice lists of a case or variant part cover `selector` once, and gives each list's values.
std::vector<Intervals> resolveChoices(Context& cx, llvm::ArrayRef<const syntax::Exprs*> lists, const Subtype& selector,
                                      Span span);
const Expr* resolveSelector(Context& cx, const syntax::Expr& selector);
std::string imageOf(Discrete position, const Shape& shape);

}  // namespace pada::semantics
