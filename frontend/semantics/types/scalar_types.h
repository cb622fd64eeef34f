// Enumeration, integer and real types (RM 3.5). Each gets the smallest machine type that holds its values.
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

void defineScalar(Context& cx, Type& type, const syntax::Type& declaration);
void chooseFixedPointSize(Context& cx, Type& type);
void defineFormalScalar(Type& type, const syntax::Type& declaration);
Subprogram& declareLiteral(Context& cx, Type& type, const syntax::Identifier& name);

}  // namespace pada::semantics
