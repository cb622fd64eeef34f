// Leaving a master: its tasks end, and then its objects are finalized (RM 7.6.1, 9.3).
#pragma once

#include "runtime/tasking/task.h"

namespace pada::tasking {

// The first half of `leaveMaster`.
void endDependents(Task& self, Master& master, Status pending);

// As `pada_master_leave`, but no abort completion point.
Status leaveMaster(Task& self, Master& master, Status pending);

}  // namespace pada::tasking
