// Calls of subprograms, and accesses to them (RM 6.4).
#pragma once

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/objects/targets.h"
#include "codegen/lowering/subprograms/arguments.h"

namespace pada::lowering {

// Calls with evaluated arguments, the hidden ones for the result first, and returns the result if there is one.
Value* invoke(Emitter& e, const tree::Call& call, const Place* protectedObject, const Arguments& arguments,
              Values hidden = {});
Value* callElementary(Emitter& e, const tree::Call& call);  // A procedure too.
Place constructFromCall(Emitter& e, const Target& target, const tree::Call& call);
// Returns what the function returns, a status or a pair, and does not propagate.
Value* callDirectly(Emitter& e, const tree::Subprogram& subprogram, llvm::ArrayRef<Value*> arguments);
Value* subprogramAccess(Emitter& e, const tree::SubprogramAccess& access);

}  // namespace pada::lowering
