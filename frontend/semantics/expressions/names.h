// Direct names, dereferences, and whatever a name followed by parentheses turns out to be (RM 4.1).
#pragma once

#include "frontend/semantics/context.h"
#include "frontend/semantics/expressions/denotations.h"

namespace pada::semantics {

Denotation denoteEntities(Context& cx, const syntax::Identifier& name, llvm::ArrayRef<const Entity*> entities,
                          Span span);
Denotation denoteName(Context& cx, const syntax::Name& name);
Denotation denoteDereference(Context& cx, const syntax::Dereference& name);
Denotation denoteApply(Context& cx, const syntax::Apply& name);
// The entity of the wanted kind that a name denotes, or null after an error.
const Entity* resolveEntity(Context& cx, const syntax::Expr& name, EntityKind kind, std::string_view wanted);

}  // namespace pada::semantics
