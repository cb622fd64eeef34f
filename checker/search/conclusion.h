// From a search that has ended to its verdict and counterexample.
#pragma once

#include "checker/search/pass.h"

namespace pada::checker {

// Throws Unfinished if the program does not make the same steps again.
Finding conclude(const Pass& pass, Machine& machine, Expander& expander, const Properties& properties,
                 const Budget& budget);

}  // namespace pada::checker
