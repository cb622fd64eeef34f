// The attributes of tasks and entries (RM 9.9, C.7.1).
#pragma once

#include "frontend/semantics/context.h"
#include "frontend/semantics/expressions/attributes.h"
#include "frontend/semantics/expressions/denotations.h"

namespace pada::semantics {

std::optional<Denotation> denoteTaskingAttribute(Context& cx, const AttributeUse& use);

}  // namespace pada::semantics
