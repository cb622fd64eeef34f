// Selected components: expanded names, components, operations of tasks and protected objects, and prefixed views
// (RM 4.1.3).
#pragma once

#include "frontend/semantics/context.h"
#include "frontend/semantics/expressions/denotations.h"

namespace pada::semantics {

// The declarations that an expanded name can denote; nothing if the prefix is not a package or an enclosing construct.
std::optional<Entities> lookUpExpanded(Context& cx, const syntax::Selected& name, bool mustExist);
Denotation denoteSelected(Context& cx, const syntax::Selected& name);

}  // namespace pada::semantics
