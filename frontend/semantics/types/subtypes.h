// Subtype indications, constraints and ranges (RM 3.2.2, 3.5, 3.6.1, 3.7.1).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

Subtype* newSubtype(Context& cx, const Subtype& parent, Span span);
const Subtype& resolveMark(Context& cx, const syntax::Expr& name, bool isDesignated = false);
const Subtype& resolveIndication(Context& cx, const syntax::Expr& indication, bool isDesignated = false);
// A subtype mark or an access definition, as for a parameter.
const Subtype& resolveParameterSubtype(Context& cx, const syntax::Expr& indication);
bool isRange(Context& cx, const syntax::Expr& expr);
const Subtype& resolveRange(Context& cx, const syntax::Expr& range, const Type* expected);
const Subtype& resolveDiscreteRange(Context& cx, const syntax::Expr& range, const Type* expected);
// An anonymous subtype that has several users, as one that is elaborated here and only once.
const Subtype* elaborateHere(Context& cx, const Subtype* subtype);
void emitSubtype(Context& cx, Subtype& subtype);
void requireComplete(Context& cx, const Subtype& subtype, Span span);

}  // namespace pada::semantics
