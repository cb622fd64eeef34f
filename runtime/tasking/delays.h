// Deadlines and alarms (RM 9.6).
#pragma once

#include <optional>

#include "runtime/tasking/task.h"

namespace pada::tasking {

inline bool isTimed(Wait wait) { return wait != Wait::kForEver && wait != Wait::kOrTerminate; }

// The end of a timed wait on the monotonic clock, or nothing if it has come already.
std::optional<Nanoseconds> deadlineOf(Wait wait, std::int64_t time);

// With no task's lock held. An alarm that has been set must be disarmed before it is set again or freed.
void setAlarm(Alarm& alarm, Nanoseconds deadline);

}  // namespace pada::tasking
