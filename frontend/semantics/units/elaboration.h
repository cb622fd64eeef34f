// The order in which library units are elaborated (RM 10.2).
//
// Each comes after the declarations that it needs and the bodies that its pragmas ask for. A body comes as early as it
// can, which is what Elaborate_Body asks for.
#pragma once

#include "frontend/semantics/context.h"
#include "frontend/semantics/units/library_units.h"

namespace pada::semantics {

void orderElaboration(Context& cx, LibraryUnit& main);

}  // namespace pada::semantics
