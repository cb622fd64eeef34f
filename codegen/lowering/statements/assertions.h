// Assertions, preconditions and postconditions (RM 11.4.2, 6.1.1).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

void lowerAssert(Emitter& e, const tree::Assert& statement);
void checkConditions(Emitter& e, llvm::ArrayRef<tree::Condition> conditions);

}  // namespace pada::lowering
