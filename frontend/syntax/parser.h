// From source text to the syntax tree, for all of Ada 2012.
#pragma once

#include <vector>

#include "frontend/arena.h"
#include "frontend/diagnostics/diagnostics.h"
#include "frontend/syntax/declarations.h"

namespace pada::syntax {

struct Compilation {
  std::vector<const Unit*> units;
  // False if an error left holes in the tree. An error such as a wrong name after `end` leaves none, and analysis can
  // go on to find more.
  bool isIntact = true;
};

// The tree lives in the arena and points into the file.
Compilation parse(const SourceFile& file, Arena& arena, Diagnostics& diagnostics);

}  // namespace pada::syntax
