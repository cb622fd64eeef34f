// `-D Name=Value`: the command line's values for named numbers and constants.
#pragma once

#include "frontend/analyze.h"
#include "frontend/semantics/context.h"

namespace pada::semantics {

struct Override {
  const AnalysisOptions::Definition* definition = nullptr;
  const syntax::Expr* value = nullptr;
  std::vector<const Entity*> matches;
};

struct Definitions {
  std::vector<Override> overrides;
};

// The value that the command line gives a constant, or null.
const Expr* overridingValue(Context& cx, const Entity& constant, const Subtype& subtype);
void checkOverrides(Context& cx);

}  // namespace pada::semantics
