// The values of constraints: evaluated when a subtype is elaborated, recalled wherever it is used (RM 3.2.2).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

// Evaluates the bounds and checks them, unless a declaration has done so.
void elaborateAnonymous(Emitter& e, const tree::Subtype& subtype);
void elaborateSubtype(Emitter& e, const tree::Subtype& subtype);
bool dependsOnObject(const tree::Subtype& subtype);
// That of a component which depends on the object is checked for each object, and any other when it is elaborated.
void checkConstraint(Emitter& e, const tree::Subtype& subtype);
void checkParentConstraints(Emitter& e, const tree::Type& type);  // Those that its bound discriminants take part in.

Bounds scalarRange(Emitter& e, const tree::Subtype& subtype);  // In the type's own width.
Bounds discreteRange(Emitter& e, const tree::Subtype& subtype);
BoundsList constraintBounds(Emitter& e, const tree::Subtype& subtype);  // Empty but for a constrained array.

// These bind the discriminants, those of ancestors too, as a subtype or a derivation constrains them.
void bindConstraint(Emitter& e, const tree::Subtype& subtype);
void bindParentConstraint(Emitter& e, const tree::Type& type);

}  // namespace pada::lowering
