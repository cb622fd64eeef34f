#include "frontend/tree/members.h"

#include "frontend/semantics/context.h"

namespace pada::tree {

std::vector<const Subprogram*> subprogramsIn(const semantics::Region& region) {
  std::vector<const Subprogram*> subprograms;
  for (const Entity* member : region.declared) {
    const auto* subprogram = dyn_cast<Subprogram>(member);
    if (subprogram != nullptr && subprogram->role != Role::kLiteral) subprograms.push_back(subprogram);
  }
  return subprograms;
}

}  // namespace pada::tree
