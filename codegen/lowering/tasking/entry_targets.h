// Finding the queue that the name of an entry denotes, directly or through an interface (RM 9.5, 9.9).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

// Returns the task or protected object.
Place storeEntryTarget(Emitter& e, Value* target, const tree::Callee& callee, Span span);
// Returns whether the object implements the operation by an entry.
Value* dispatchToEntry(Emitter& e, Value* target, const tree::Subprogram& operation, Value* object);
llvm::Function* entryTargetFunction(Emitter& e, const tree::Subprogram& wrapper);
Value* entryCount(Emitter& e, const tree::EntryCount& count);

}  // namespace pada::lowering
