// Expressions that denote objects: how they are made, and what a view of an object allows (RM 3.3, 3.10.2).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

bool isAliased(const Expr& object);
// Its static accessibility level. Zero if that is known only at run time.
unsigned levelOf(const Expr& object);
const Expr* nameOf(Context& cx, const Object& object, Span span);
const Expr* dereference(Context& cx, const Expr* access, Span span);
const Expr* dereferenceIfAccess(Context& cx, const Expr* expr);
const Expr* currentInstance(Context& cx, const Type& type, Span span);
bool isVariable(const Expr& expr);
bool isObject(const Expr& expr);
const Expr* select(Context& cx, const Expr* prefix, const Component& component, Span span);

}  // namespace pada::semantics
