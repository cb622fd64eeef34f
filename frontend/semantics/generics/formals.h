// Generic formal parameters, as the generic itself sees them (RM 12.4 to 12.7).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

void declareFormalObject(Context& cx, const syntax::Object& declaration, const syntax::Identifier& name);
void declareFormal(Context& cx, const syntax::Decl& formal);

}  // namespace pada::semantics
