// Serving one call in an entry body or an accept statement, which may end by requeuing it (RM 9.5.2, 9.5.4).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

// Binds the parameters, runs an entry body or accept body, and returns the status with which it ends.
Value* serveCall(Emitter& e, llvm::ArrayRef<const tree::Object*> formals, Value* parameters,
                 llvm::function_ref<void()> body);
void lowerRequeue(Emitter& e, const tree::Requeue& statement);

}  // namespace pada::lowering
