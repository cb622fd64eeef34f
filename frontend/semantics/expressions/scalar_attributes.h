// The attributes of scalar subtypes (RM 3.5, A.5.3, A.5.4), evaluated here if they are static.
#pragma once

#include "frontend/semantics/context.h"
#include "frontend/semantics/expressions/attributes.h"
#include "frontend/semantics/expressions/denotations.h"

namespace pada::semantics {

bool isScalarFunction(std::string_view key);
// Nothing if it is not an attribute of scalar subtypes.
std::optional<Denotation> denoteScalarAttribute(Context& cx, const AttributeUse& use);

}  // namespace pada::semantics
