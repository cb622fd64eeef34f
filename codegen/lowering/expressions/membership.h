// Tests of whether a value belongs to a subtype (RM 4.5.2).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

Value* membership(Emitter& e, const tree::Membership& test);
Value* scalarBelongs(Emitter& e, Value* value, const tree::Subtype& subtype);
Value* placeBelongs(Emitter& e, const Place& place, const tree::Subtype& subtype);

Value* isInRange(Emitter& e, Value* value, const tree::Subtype& subtype);
Value* isNullAccess(Emitter& e, Value* access);
// Its bounds or discriminants only.
Value* meetsConstraint(Emitter& e, const Place& place, const tree::Subtype& subtype);
// True of null, and of an access to an object that meets the constraint of the access subtype.
Value* designatesValueOf(Emitter& e, Value* access, const tree::Subtype& subtype);

}  // namespace pada::lowering
