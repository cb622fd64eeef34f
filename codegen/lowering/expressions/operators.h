// Predefined operators that give an elementary result (RM 4.5).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

Value* scalarOperation(Emitter& e, const tree::Operation& operation);
Value* compare(Emitter& e, tree::Operator op, Value* left, Value* right, const tree::Shape& shape);
Value* logicalOperation(Emitter& e, tree::Operator op, Value* left, Value* right, const tree::Shape& shape);

}  // namespace pada::lowering
