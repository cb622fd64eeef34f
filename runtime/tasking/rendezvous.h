// Calls on the entries of a task (RM 9.5.2, 9.7.1). A task's own lock guards its queues.
//
// There is no eggshell here: calls arrive and leave at any time, and a select's guards are evaluated only once.
#pragma once

#include "runtime/tasking/task.h"

namespace pada::tasking {

// If the call starts a rendezvous, these return the acceptor, which the caller has to resume.
Task* callTask(Task& self, Call& call);
Task* requeueOnTask(Task& self, Call& call);

// Tries once to cancel a cancellable call. Takes `self.lock` held and returns with it released.
void cancelOnTask(Task& self, Call& call);

// Raises Tasking_Error in the callers of a task that is no longer callable. Takes its lock held and releases it.
void refuseCallers(Task& task);

}  // namespace pada::tasking
