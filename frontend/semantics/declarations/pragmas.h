// Pragmas (RM 2.8, L).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

// The statement that the pragma amounts to, if any.
const Stmt* analyzePragma(Context& cx, const syntax::Pragma& pragma);

}  // namespace pada::semantics
