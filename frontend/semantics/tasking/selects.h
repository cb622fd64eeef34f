// The four forms of select statement (RM 9.7).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

const Stmt* analyzeSelect(Context& cx, const syntax::SelectStmt& source);

}  // namespace pada::semantics
