// Calls of subprograms that are imported from C or from the runtime (RM B.1).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

// Returns the result, if there is one. As C has it, elementary `in` parameters go by value, and all else by address
// with no bounds.
Value* callForeign(Emitter& e, const tree::Subprogram& subprogram);
// A name for a parameter, in the body that the compiler makes.
tree::ObjectName nameOfParameter(const tree::Object& parameter);

}  // namespace pada::lowering
