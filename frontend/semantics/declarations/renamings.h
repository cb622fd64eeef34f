// Subprograms that stand for others: renamings and the actuals of generics (RM 8.5.4, 12.6).
//
// One that denotes a plain subprogram becomes its alias. Anything else (an operator, attribute, entry, protected
// operation, prefixed view or dereference) gets a body that makes the call.
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

// Makes the subprogram stand for what the name denotes, as a renaming or a generic actual does.
void bindSubprogram(Context& cx, Subprogram& subprogram, const syntax::Expr& source, bool isBody);
// Gives it a body that only makes this call or returns this value.
void forwardTo(Context& cx, Subprogram& wrapper, const Expr* callOrValue);

}  // namespace pada::semantics
