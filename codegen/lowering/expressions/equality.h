// Equality and ordering of composite values (RM 4.5.2).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

Value* areEqual(Emitter& e, const Place& left, const Place& right);
Value* compareArrays(Emitter& e, tree::Operator op, const Place& left, const Place& right);

}  // namespace pada::lowering
