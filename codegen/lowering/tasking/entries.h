// Entries as the runtime sees them: a descriptor, and for a protected one a barrier and a body (RM 9.5.2).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

llvm::Constant* entryDescriptor(Emitter& e, const tree::Subprogram& entry);
llvm::Function* barrierFunction(Emitter& e, const tree::Subprogram& entry);
llvm::Function* entryBodyFunction(Emitter& e, const tree::Subprogram& entry);

}  // namespace pada::lowering
