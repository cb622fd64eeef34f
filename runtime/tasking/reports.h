// What the runtime tells the user on standard error.
#pragma once

#include <string>

#include "runtime/tasking/task.h"

namespace pada::tasking {

std::string nameOf(const Task& task);
std::string entryName(const abi::EntryTarget& target);
std::string summaryOf(const abi::Occurrence& occurrence);
std::string describeWait(const Task& task);  // Of a parked task.

// Of the exception in the task's occurrence.
void reportDeath(const Task& self);
void reportEnvironmentFailure(const Task& self);

void reportEnvironmentAbort();

// What each task waits for. It may be called while they run, from a thread that is none of theirs.
void describeTasks(bool deadlock);

}  // namespace pada::tasking
