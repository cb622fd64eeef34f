// A task from creation to termination (RM 9.2, 9.3). Its stage only ever advances.
#pragma once

#include "runtime/tasking/task.h"

namespace pada::tasking {

Task* newTask(std::uint64_t queueCount);  // Null if memory has run out.
void freeTask(Task& task);

// The kernel's two ways into a task other than the environment task.
void runTask(Task& self);
void failToStartTask(Task& task);

// Makes the task completed and refuses its callers. Does nothing the second time.
void completeTask(Task& self);

// For a program that asks. The answer may be out of date at once.
Stage askForStage(const Task& task);

// False if the task's activation has been initiated. The caller has to finalize the attributes, once it holds no lock.
bool terminateIfUnactivated(Task& task, AttributeSet*& endedAttributes);
// Does both.
void abandonTask(Task& self, Task& task);

}  // namespace pada::tasking
