// User-defined references and indexing (RM 4.1.5, 4.1.6).
#pragma once

#include "frontend/semantics/context.h"
#include "frontend/semantics/expressions/denotations.h"

namespace pada::semantics {

Denotation denoteIndexing(Context& cx, const Expr* container, const syntax::Associations& arguments, Span span);
NamingAspects namingAspectsOf(const Type& type);
void addImplicitDereferences(Context& cx, Denotation& denotation, Span span);

}  // namespace pada::semantics
