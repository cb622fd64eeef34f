// The functions that subprogram bodies and task bodies become (RM 6.3, 9.1).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

llvm::Function* functionFor(Emitter& e, const tree::Subprogram& subprogram);
// Writes a whole function whose contents may propagate. They return the result, or null for none.
void writeFunction(Emitter& e, Span span, llvm::function_ref<Value*()> contents);

}  // namespace pada::lowering
