// The actuals that an instance gives the formal parameters of its generic (RM 12.3 to 12.7).
#pragma once

#include "frontend/semantics/context.h"
#include "frontend/semantics/generics/replay.h"

namespace pada::semantics {

// Declares the formals of an instance, whose setting is `inner`, as their actuals. False after an error.
bool bindActuals(Context& cx, Place& inner, const Template& generic, const syntax::Instance& instance, bool isFormal);

}  // namespace pada::semantics
