// What the barriers of a protected type depend on (RM 9.5.3).
#pragma once

#include "frontend/tree/expressions.h"

namespace pada::analysis {

// True if they read only constants and the object's own components: no 'Count, no variable outside it and no function.
bool barriersReadOnlyComponents(const tree::Shape& protectedShape);

}  // namespace pada::analysis
