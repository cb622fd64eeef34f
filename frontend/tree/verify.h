// What the later phases take for granted about the typed tree of a program that has no errors.
#pragma once

#include <string>
#include <vector>

#include "frontend/tree/statements.h"

namespace pada::tree {

struct Fault {
  Span span;
  std::string text;
};

// Each fault is the front end's, and never the user's. If some node lacks a part or a type, only such faults are
// returned, since the other rules read those.
std::vector<Fault> verify(const Program& program);

}  // namespace pada::tree
