// Which calls dispatch, and on what (RM 3.9.2).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

const Type& designatedOrOwn(const Type& type);
bool isControlling(const Subprogram& subprogram, const Object& parameter);
// The argument for a parameter that the call leaves out.
const Expr* defaultFor(Context& cx, const Subprogram& subprogram, const Object& parameter);
// For a call whose arguments are resolved.
void decideDispatching(Context& cx, Call& call);
// A call such as `Zero` that has no dynamically tagged operand of its own, made to dispatch on its context's tag.
const Expr* dispatchingOnContext(Context& cx, const Expr* expr);
const Subprogram* dispatchingOperationOf(const Subprogram& subprogram);

}  // namespace pada::semantics
