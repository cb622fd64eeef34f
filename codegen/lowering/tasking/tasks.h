// Creating tasks (RM 9.1).
#pragma once

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/tasking/parentage.h"

namespace pada::lowering {

void createTask(Emitter& e, const Place& object, const Parentage& parentage, Span span);
Value* taskOf(Emitter& e, const Place& object);

}  // namespace pada::lowering
