// What loops and quantified expressions iterate over (RM 5.5 to 5.5.2).
//
//   for Item of List loop          Position : Cursor := First (List);
//      ...                         while Has_Element (Position) loop
//   end loop;                         Item : Element renames List (Position); ...
//                                     Position := Next (Position);
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

// Declares the parameter in the open region.
Iteration analyzeIteration(Context& cx, const syntax::Iteration& source);

}  // namespace pada::semantics
