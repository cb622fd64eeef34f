// The bodies that the compiler makes for intrinsic and imported subprograms (RM B.2, C.6.2, 13.9).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

void callImported(Emitter& e, const tree::Subprogram& subprogram);  // Leaves the result in its slot.

}  // namespace pada::lowering
