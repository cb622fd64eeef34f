// The queued calls whose callers have been given a priority since they were queued (RM D.4, D.5.1).
//
// Whoever sets a priority may hold any protected object, so it cannot wait for the lock of the call's queue. It files
// the change here instead, and the next user of that queue moves the call.
#pragma once

#include "runtime/tasking/task.h"

namespace pada::tasking {

void setPriority(Task& task, std::int32_t priority);

// These need the lock of the queue's owner. Between the first two, a change of the caller's priority is filed.
void followCaller(Call& call);  // Gives the call its caller's present priority.
void stopFollowingCaller(Call& call);
Call* earliestChangedCall(const EntryQueue& queue);  // Null if there is none. It stays filed until it leaves the queue.

}  // namespace pada::tasking
