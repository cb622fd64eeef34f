// Requeue statements (RM 9.5.4).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

const Stmt* analyzeRequeue(Context& cx, const syntax::RequeueStmt& source);

}  // namespace pada::semantics
