// The subprograms of a declarative region, which no statement of the tree declares. Only semantic analysis can
// see into a region, so this is defined there.
#pragma once

#include <vector>

#include "frontend/tree/entities.h"

namespace pada::tree {

// In the order of their declarations, with entries and with those that only a body declares.
std::vector<const Subprogram*> subprogramsIn(const semantics::Region& region);

}  // namespace pada::tree
