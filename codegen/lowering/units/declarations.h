// Elaborating declarations and packages (RM 3.11, 7.2).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

void lowerDeclarations(Emitter& e, const tree::Stmts& declarations);

}  // namespace pada::lowering
