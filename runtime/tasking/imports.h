// The imports of the tasking packages that read or change another task. A checker lets others run before each.
#pragma once

#include "runtime/tasking/task.h"

namespace pada::tasking {

extern "C" {

bool pada_task_is_activated(const Task* task);
std::int32_t pada_task_priority(const Task* task);
void pada_task_set_priority(Task* task, std::int32_t priority);
void pada_termination_set_handler(Task* task, bool isFallback, const Closure* handler);
void pada_termination_get_handler(Task* task, bool isFallback, Closure* handler);

}  // extern "C"
}  // namespace pada::tasking
