// Delay and abort statements (RM 9.6, 9.8), and the way in to the other statements of tasking.
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

const Delay* analyzeDelay(Context& cx, const syntax::DelayStmt& source);
const Expr* resolveTask(Context& cx, const syntax::Expr& name, bool allowsAccess);
const Stmt* analyzeTaskingStatement(Context& cx, const syntax::Stmt& statement);

}  // namespace pada::semantics
