// The two ways to look for a violation. Both start from the initial state and may leave the memory in any other.
#pragma once

#include "checker/finding.h"
#include "checker/machine/machine.h"
#include "checker/options.h"
#include "checker/search/budget.h"
#include "checker/search/snapshots.h"

namespace pada::checker {

inline constexpr const char* kUnrepeatable = "the same step did not come out the same way twice";
inline constexpr const char* kKilled = "the search was killed, perhaps for want of memory; try a lower --max-memory";

// Both may throw Unfinished.
Finding searchExhaustively(Machine& machine, Snapshots& snapshots, const Options& options, Budget& budget);
Finding searchAtRandom(Machine& machine, Snapshots& snapshots, const Options& options, Budget& budget);

}  // namespace pada::checker
