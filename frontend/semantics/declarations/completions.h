// The rule that what is declared gets completed (RM 3.11.1).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

// Of a subtype name or an object, and otherwise null.
const Subtype* subtypeOf(const Entity& entity);
// The task or protected type that the entity itself declares, or null.
const Type* concurrentTypeOf(const Entity& entity);
const Type* typeDeclaredBy(const Entity& entity);
bool requiresBody(const Entity& entity);
// The earlier declaration in this region that a body of this name would complete.
Entity* findCompleted(Context& cx, const syntax::Identifier& name, llvm::function_ref<bool(Entity&)> isCandidate);
void checkCompletions(Context& cx, const Region& region);

}  // namespace pada::semantics
