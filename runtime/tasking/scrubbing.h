// Zeroes what a task's records hold and will never read again, so that a checker can compare tasks byte for byte.
//
// Leaving a dead field out only makes equal states look different. Zeroing a live one breaks the program.
#pragma once

#include <span>

#include "runtime/tasking/task.h"

namespace pada::tasking {

// These two are for a task that has just stopped running, in this order.
void freeSpareStorage(Task& task);
void scrub(Task& task);

// For a task that has handled what it was propagating.
void scrubOccurrence(Task& task);

// Replaces the times of arrival of these tasks' queued calls by their ranks among the calls on the same owner.
void rankArrivals(std::span<Task* const> tasks);

// Likewise for the times at which their priorities were set.
void rankPriorityChanges(std::span<Task* const> tasks);

}  // namespace pada::tasking
