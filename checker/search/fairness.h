// The cycles that tasks can go round for ever.
//
// Fairness is weak: a task that can move all the time does move, and a timer that stays armed does fire. The lock of a
// protected object is fairer: a task gets it if it is free again and again.
#pragma once

#include "checker/search/components.h"

namespace pada::checker {

// With ordered time, whether the transitions that pass time are part of the graph. If not, no timer is owed its end.
enum class Timing : std::uint8_t { kTimePasses, kTimeStands };

// Every fair cycle among the states lies in one of the components visited, and one goes through the whole of each.
void forEachFairComponent(Components& components, States states, Timing timing,
                          llvm::function_ref<void(const States&)> visit);

// For a fair component: a loop from `entry` in which each actor moves, or at some point cannot.
std::vector<Edge> findFairLoop(Components& components, const States& component, std::uint32_t entry);

// With ordered time. Of the states `first` to `end - 1`, those in which time may pass although a task can move: the
// tasks can go on for ever, taking no time, while some timer stays armed.
States findWhereTimePasses(const Graph& graph, std::uint32_t first, std::uint32_t end);

}  // namespace pada::checker
