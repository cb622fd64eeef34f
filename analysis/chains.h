// Witnesses: for each routine, a chain of calls that leads from it down to an event, such as a delay.
//
// A chain has only calls that the source makes, in words or not. So it has no service of entry queues, no callback, and
// no foreign code. A routine that has no chain may still cause the event in those ways: its Effects tell.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include "analysis/call_graph.h"

namespace pada::analysis {

// Whether a chain can have the edge.
bool isCallInSource(const Edge& edge);
// A dispatching or indirect call, which may go elsewhere at run time.
bool isChosenAtRunTime(const Edge& edge);

class Chains {
 public:
  // What a routine does next on the way to the event. One of `edge` and `event` is set.
  struct Step {
    const Edge* edge = nullptr;
    const Event* event = nullptr;
    bool isChosenAtRunTime = false;  // True of this edge or a later one. A chain is so only if every other is too.

    [[nodiscard]] Span span() const { return edge != nullptr ? edge->span : event->span; }
  };

  // A chain has only routines for which `mayPass` is true.
  Chains(const CallGraph& graph, llvm::function_ref<bool(const Event&)> isSought,
         llvm::function_ref<bool(RoutineId)> mayPass = nullptr);

  [[nodiscard]] const std::optional<Step>& firstStep(RoutineId from) const { return steps_[from]; }
  // Empty if there is none. Otherwise the last step has the event.
  [[nodiscard]] std::vector<Step> chainFrom(RoutineId from) const;

 private:
  std::vector<std::optional<Step>> steps_;
};

}  // namespace pada::analysis
