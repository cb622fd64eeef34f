// Subtype predicates (RM 3.2.4).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

Value* meetsPredicates(Emitter& e, const Place& place, const tree::Subtype& subtype);
void checkPredicates(Emitter& e, const Place& place, const tree::Subtype& subtype, Span span);
void checkDefaultPredicates(Emitter& e, const Place& object, Span span);  // Of one with no initial value (RM 3.2.4).
// A temporary that holds an elementary value, for a predicate to name.
Place holdingForPredicate(Emitter& e, Value* value, const tree::Subtype& subtype);

}  // namespace pada::lowering
