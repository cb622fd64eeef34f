// Protected actions (RM 9.5.1, 9.5.3). runtime/abi.h gives the locking protocol.
//
//   Queue.Put (Item);        lock; if barrier () { body (); unlock } else pada_protected_wait (...)
//
// The runtime is called only to wait, or when a call is queued that the change of state may have freed.
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

// Makes a call, which returns what the subprogram does, as a protected action. `storage` is for a result made in place.
Value* callUnderLock(Emitter& e, Value* header, const tree::Subprogram& called, Value* storage, Span span,
                     llvm::function_ref<Value*()> call);
void callProtectedEntry(Emitter& e, const tree::Subprogram& entry, Value* target, Value* parameters, Span span);
llvm::Function* lockingFunction(Emitter& e, const tree::Subprogram& subprogram);

}  // namespace pada::lowering
