// Abort statements, and the deferral of abort (RM 9.8).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

void lowerAbort(Emitter& e, const tree::Abort& statement);
void withAbortDeferred(Emitter& e, llvm::function_ref<void()> operation);

}  // namespace pada::lowering
