// The choice of the main procedure, and what its aspects ask of the environment task (RM 10.2).
#pragma once

#include "frontend/analyze.h"
#include "frontend/semantics/context.h"
#include "frontend/semantics/units/library_units.h"

namespace pada::semantics {

// Analyses the declarations in the files that were given, and returns the main procedure if there is one.
LibraryUnit* loadGivenUnits(Context& cx, const AnalysisOptions& options);
void setMainProcedure(Context& cx, const LibraryUnit& main);

}  // namespace pada::semantics
