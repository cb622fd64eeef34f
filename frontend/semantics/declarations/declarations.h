// Lists of declarations (RM 3.11).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

// The analyses of aspects that wait for the end of a list of declarations.
struct DeferredAspects : std::vector<std::function<void()>> {};

void analyzeDeclaration(Context& cx, const syntax::Decl& declaration);
void analyzeDeclarations(Context& cx, const syntax::Decls& declarations);
// Aspects may name what comes later in the same list of declarations (RM 13.1.1).
void withDeferredAspects(Context& cx, llvm::function_ref<void()> declarations);

}  // namespace pada::semantics
