// Lets a report give the program's own line for a task that waits inside the standard library.
//
//   Suspend_Until_True (Alarm);        outer = self.libraryCaller; self.libraryCaller = site; call; restore outer
//
// Only the calls that can lead to such a wait pay for it.
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

// One that is written in the standard library is ignored.
void noteOwnCall(Emitter& e, llvm::CallInst* call, Span span);
void noteLibraryCallers(Emitter& e);  // Once every function is written.

}  // namespace pada::lowering
