// The runtime's part of Ada.Task_Attributes (RM C.7.2). A task has at most one set of attributes, which belongs to
// Pada.Attribute_Sets. The runtime only keeps its address, and hands it back when the task ends.
#pragma once

#include "runtime/tasking/task.h"

namespace pada::tasking {

// Pada.Attribute_Sets.Set starts with this.
struct AttributeSet {
  AttributeSet* nextEnded;
};

inline bool programHasAttributes() { return partition.finalizeAttributes.code != nullptr; }

// Moves the task's set, if it has one, to the front of `ended`. The task gets no other. Needs its lock.
void takeAttributes(Task& task, AttributeSet*& ended);

// Runs compiled code, so no lock may be held. An exception from it is ignored, but replaces the task's occurrence.
void finalizeAttributes(Task& self, AttributeSet* ended);

// For a task that is about to terminate.
void finalizeOwnAttributes(Task& self);

}  // namespace pada::tasking
