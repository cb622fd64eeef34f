// The two ways to look for a violation. Both start from the initial state and may leave the memory in any other.
#pragma once

#include "checker/finding.h"
#include "checker/machine/machine.h"
#include "checker/options.h"
#include "checker/search/snapshots.h"

namespace pada::checker {

inline constexpr const char* kUnrepeatable =
    "the program did not do the same thing twice; does it import something that has a state?";

Finding searchExhaustively(Machine& machine, Snapshots& snapshots, const Options& options);
Finding searchAtRandom(Machine& machine, Snapshots& snapshots, const Options& options);

}  // namespace pada::checker
