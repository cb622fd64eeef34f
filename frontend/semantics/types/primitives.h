// Primitive operations, and their inheritance and overriding (RM 3.2.3, 3.4, 3.9.2).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

void inheritPrimitives(Context& cx, Type& type);
bool isInheritable(const Subprogram& operation, const Type& parent);
Subprogram& inheritedCopy(Context& cx, const Subprogram& operation, const Type& from, const Subtype& to);
bool overridesOrIs(const Subprogram& primitive, const Subprogram& operation);
// A private part may reveal an inherited operation that an earlier declaration then overrides (RM 7.3.1).
void overrideWhatBecameVisible(Context& cx, Type& type);
// Makes a new subprogram a primitive of the types in its profile, and says whether it overrides.
bool registerPrimitive(Context& cx, Subprogram& subprogram);
void checkAbstractOperations(Context& cx, const Type& type);

}  // namespace pada::semantics
