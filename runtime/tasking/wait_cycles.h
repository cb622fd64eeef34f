// Finds tasks that wait for each other, in entry calls or for protected objects, while other tasks go on.
#pragma once

#include <string>

namespace pada::tasking {

// A report of the cycles that have not been reported before. For one thread, which is none of the tasks'.
std::string findWaitCycles();

}  // namespace pada::tasking
