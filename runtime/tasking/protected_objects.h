// Protected actions and the calls on protected entries (RM 9.5.1, 9.5.3).
//
// The eggshell: when an object's lock is free, the barrier of every entry with callers was false when last evaluated.
// Whoever ends a protected action serves the open entries before unlocking, so a newcomer cannot overtake them.
#pragma once

#include "runtime/tasking/task.h"

namespace pada::tasking {

// A whole protected action, in which the call is served, queued or cancelled.
void callObject(Task& self, Call& call);
void requeueOnObject(Task& self, Call& call, const Site* site);

// These two need the object held.
void queueOwnCallAndLeave(Task& self, Call& call);
void endProtectedAction(Task& self, ProtectedObject& object);

// Tries once to cancel a cancellable call. Takes `self.lock` held and returns with it released.
void cancelOnObject(Task& self, Call& call);

}  // namespace pada::tasking
