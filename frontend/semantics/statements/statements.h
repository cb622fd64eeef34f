// Sequential statements and exception handlers (RM 5, 6.5, 11.2, 11.3).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

void analyzeBody(Context& cx, const syntax::Body& source, Body& body);
Stmts analyzeStatements(Context& cx, llvm::ArrayRef<const syntax::Stmt*> statements);
HandledStatements analyzeHandled(Context& cx, const syntax::HandledStatements& handled);
const Call* resolveCallStatement(Context& cx, const syntax::Expr& call);

}  // namespace pada::semantics
