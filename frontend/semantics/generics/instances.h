// Instantiations (RM 12.3). The declaration is analysed at once; the body waits, since it may not have been seen yet.
#pragma once

#include <deque>

#include "frontend/semantics/context.h"

namespace pada::semantics {

struct Instances {
  std::size_t count = 0;
  std::deque<std::function<void()>> pendingBodies;  // They wait until the bodies of all generics are known.
};

void declareInstance(Context& cx, const syntax::Instance& declaration, bool isFormal = false);

}  // namespace pada::semantics
