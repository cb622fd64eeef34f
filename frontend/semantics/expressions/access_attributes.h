// The Access attributes, which make an access value that designates a view (RM 3.10.2).
#pragma once

#include "frontend/semantics/context.h"
#include "frontend/semantics/expressions/denotations.h"

namespace pada::semantics {

Denotation denoteAccess(Context& cx, const syntax::Attribute& attribute);

}  // namespace pada::semantics
