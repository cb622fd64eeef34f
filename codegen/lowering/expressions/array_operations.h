// Operators that give an array: concatenation (RM 4.5.3) and the logical operators (RM 4.5.1).
#pragma once

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/objects/targets.h"

namespace pada::lowering {

Place constructArrayOperation(Emitter& e, const Target& target, const tree::Operation& operation);

}  // namespace pada::lowering
