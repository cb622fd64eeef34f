// Accept statements (RM 9.5.2).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

// The task whose body holds this place, with no other body between.
const Type* acceptingTask(const Context& cx);
Accept analyzeAccept(Context& cx, const syntax::AcceptStmt& source);

}  // namespace pada::semantics
