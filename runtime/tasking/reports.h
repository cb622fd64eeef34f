// What the runtime tells the user on standard error.
#pragma once

#include <string>

#include "runtime/tasking/task.h"

namespace pada::tasking {

std::string positionOf(const Site* site);
std::string nameOf(const Task& task);
std::string nameOf(const ProtectedObject& object);
std::string entryName(const abi::EntryTarget& target);
std::string summaryOf(const abi::Occurrence& occurrence);
std::string describeWait(const Task& task);  // Of a parked task.

// Of the exception in the task's occurrence.
void reportDeath(const Task& self);
void reportEnvironmentFailure(const Task& self);

void reportEnvironmentAbort();

// For the supervisor. The first says what each task waits for, and may be called while they run.
std::string describeTasks();
runtime::Ending endStandstill();

}  // namespace pada::tasking
