// Tests the two ways in which the search takes different situations for one state.
//
// It keeps one native stack for all that have the same key, so the audit makes each step with the others too. And it
// zeroes what it believes to be dead, so the audit also makes each step from a state in which nothing was ever zeroed.
#pragma once

#include "checker/search/budget.h"
#include "checker/search/continuations.h"
#include "checker/search/snapshots.h"

namespace pada::checker {

// After a complete search. Throws Unfinished if a step comes out differently, or the budget runs out.
void audit(Machine& machine, Snapshots& snapshots, Continuations& continuations, const Budget& budget);

}  // namespace pada::checker
