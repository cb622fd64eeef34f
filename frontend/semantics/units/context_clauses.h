// Context clauses, limited views and configuration pragmas (RM 10.1.2, 10.1.5).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

// A configuration pragma holds for the rest of its file.
void analyzeContext(Context& cx, const syntax::Unit& source);
void applyConfiguration(Context& cx, const syntax::Unit& source);
// The package that a limited with clause made ahead of the unit being analysed, or null.
Package* takeLimitedView(Context& cx);

}  // namespace pada::semantics
