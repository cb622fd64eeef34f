// The check that a body is elaborated before it runs (RM 3.11).
//
// It is made only if some call comes between the declaration and the body, and so could come too early.
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

void lowerBodyMark(Emitter& e, const tree::BodyMark& mark);
// Something is being lowered that can run a body: a call, or the creation or activation of a task.
void noteCall(Emitter& e);
// The address of a byte that is set once the body is elaborated, or null if no check is needed.
Value* elaborationFlag(Emitter& e, const tree::Subprogram& body);
void checkElaborated(Emitter& e, const tree::Subprogram& subprogram);

}  // namespace pada::lowering
