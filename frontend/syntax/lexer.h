// Splits source text into tokens (RM 2, J.2).
#pragma once

#include <vector>

#include "frontend/arena.h"
#include "frontend/diagnostics/diagnostics.h"
#include "frontend/syntax/token.h"

namespace pada::syntax {

// The last token is kEndOfFile. A faulty token is reported and read as what it most resembles. A file that is beyond a
// limit, or is plainly not Ada, yields no other token.
std::vector<Token> tokenize(const SourceFile& file, Arena& arena, Diagnostics& diagnostics);

}  // namespace pada::syntax
