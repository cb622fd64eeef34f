// Derived types and type extensions (RM 3.4, 3.9.1).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

void deriveFrom(Context& cx, Type& type, const syntax::Type& declaration);
void addProgenitors(Context& cx, Type& type, const syntax::Exprs& names);

}  // namespace pada::semantics
