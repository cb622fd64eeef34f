// Semantic analysis: from the units of a library to the typed tree of one program.
#pragma once

#include <string>
#include <vector>

#include "frontend/library.h"

namespace pada {

namespace tree {
struct Program;
}

struct AnalysisOptions {
  struct Definition {
    std::string name;  // `Name` or `Unit.Name`
    std::string value;
    bool isBuiltIn = false;  // The command's own, for the standard library. The program need not use it.
  };
  std::vector<Definition> definitions;
  std::string mainName;  // Empty for the last parameterless library procedure given.
};

// Null if there were errors. The program lives in the arena.
const tree::Program* analyze(Library& library, const AnalysisOptions& options, Arena& arena, Diagnostics& diagnostics);

}  // namespace pada
