// The runtime's header in a protected object (RM 9.4).
#pragma once

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/tasking/parentage.h"

namespace pada::lowering {

void initializeProtected(Emitter& e, const Place& object, const Parentage& parentage, Span span);
Value* protectedHeader(Emitter& e, const Place& object);
Value* protectedObjectOf(Emitter& e, Value* header, const tree::Type& type);

}  // namespace pada::lowering
