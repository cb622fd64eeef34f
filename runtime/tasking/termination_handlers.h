// The runtime's part of Ada.Task_Termination (RM C.7.3).
#pragma once

#include "runtime/tasking/task.h"

namespace pada::tasking {

bool hasTerminationHandler(Task& self);

// Lets Pada.Obligations, if the program has it, see that the task owes nothing.
void auditEndingTask(Task& self, Status status);

// `status` is how the task's body ended. An exception from the handler is ignored.
void runTerminationHandler(Task& self, Status status);

}  // namespace pada::tasking
