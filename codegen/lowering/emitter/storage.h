// Storage for objects, in a slot, a global, either stack or the heap. Every address is aligned for any object.
#pragma once

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/scopes.h"

namespace pada::lowering {

Value* allocateTemporary(Emitter& e, Value* size, Span span);
Value* allocateOnSecondary(Emitter& e, Value* size, Span span);
Value* allocateOnHeap(Emitter& e, Value* size, Span span);
Value* allocateInScope(Emitter& e, Scope& scope, Value* size, Span span);

}  // namespace pada::lowering
