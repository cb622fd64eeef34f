// Subprogram declarations and bodies (RM 6.1, 6.3, 6.6 to 6.8).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

// With its parameters declared in a region of its own. It is not itself declared.
Subprogram& newSubprogram(Context& cx, const syntax::Identifier& name, const syntax::Profile& profile);
void declareOverloadable(Context& cx, Subprogram& subprogram, syntax::Overriding indicator);
void declareSubprogram(Context& cx, const syntax::Subprogram& declaration);
void completeSubprogram(Context& cx, Subprogram& subprogram, const syntax::Subprogram& declaration);
void giveEmptyBody(Context& cx, Subprogram& procedure);
// With the subprogram's region open.
void analyzeFrame(Context& cx, Subprogram& subprogram, const syntax::Body& source, Span span);
void markBody(Context& cx, const Subprogram& subprogram, bool isElaborated);

}  // namespace pada::semantics
