// Values that are whole but have no finalizer yet: a result on its way to the caller, or part of an unfinished object.
// If an exception or an abort comes between, they are finalized on the spot (RM 7.6.1).
//
//   return Handle;                   result = Handle; adjust (result)
//                                    if pada_master_leave (locals) fails: discard (result); propagate
//
// So the usual path pays nothing, where attaching each value to a master and detaching it would take four locks.
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

// Finalizes a value that has no finalizer, and returns what propagates from there on.
Value* discard(Emitter& e, const Place& value, abi::Status pending = abi::Status::kPropagating);
bool isDiscardFunction(const llvm::Function& function);
// If an exception or an abort leaves `attempt`, these run `undo`, or discard the value or the function's own result.
void undoingOnFailure(Emitter& e, llvm::function_ref<void()> attempt, llvm::function_ref<void()> undo);
void whileUnattached(Emitter& e, const Place& value, llvm::function_ref<void()> attempt);
void whileReturning(Emitter& e, llvm::function_ref<void()> attempt);

}  // namespace pada::lowering
