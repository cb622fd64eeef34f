// Runs `pada check` as a user would.
#pragma once

#include <llvm/Support/JSON.h>

#include <string>
#include <vector>

#include "tests/programs/harness.h"

namespace pada::testing {

using Words = std::vector<std::string>;

Words split(const std::string& text);
std::string example(const std::string& name);  // Of the philosophers.
std::string program(const std::string& name);  // In tests/checker/programs.

// With PADA_WEAKENING in the environment, the first is the second. tests/weakened says what a part can be.
Outcome check(const std::string& path, const Words& options = {});
Outcome checkWithout(const std::string& part, const std::string& path, const Words& options);

// The first word of the output. It also expects the exit status that goes with it.
std::string verdictOf(const Outcome& outcome);
llvm::json::Object jsonOf(const Outcome& outcome);

}  // namespace pada::testing
