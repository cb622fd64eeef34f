// Tasks that wait for each other: in calls, for locks, for activations and at masters.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <vector>

#include "checker/machine/state.h"

namespace pada::checker {

// Each of these tasks waits for the next, and the last for the first. Empty if there is no cycle among the tasks that
// `isTrapped` says nothing else can free.
std::vector<std::uint32_t> findWaitCycle(const State& state, llvm::function_ref<bool(std::uint32_t)> isTrapped);

// Likewise, for a cycle that has this task in it, whatever might free them.
std::vector<std::uint32_t> findWaitCycleThrough(const State& state, std::uint32_t task);

// Whether a timeout or a trigger, its own or an ancestor's, may end the task's wait.
bool mayBeInterrupted(const State& state, std::uint32_t task);

}  // namespace pada::checker
