#include "analysis/chains.h"

#include <llvm/ADT/STLExtras.h>

namespace pada::analysis {

bool isCallInSource(const Edge& edge) {
  switch (edge.kind) {
    case EdgeKind::kDirect:
    case EdgeKind::kImplicit:
    case EdgeKind::kDispatching:
    case EdgeKind::kIndirect: return true;
    case EdgeKind::kEntry:
    case EdgeKind::kRequeue:
    case EdgeKind::kService:
    case EdgeKind::kCallback:
    case EdgeKind::kActivation: return false;
  }
  return false;
}

bool isChosenAtRunTime(const Edge& edge) {
  return edge.kind == EdgeKind::kDispatching || edge.kind == EdgeKind::kIndirect;
}

// It searches backward from the events, breadth first: once over the calls that are sure, and then over all.
Chains::Chains(const CallGraph& graph, llvm::function_ref<bool(const Event&)> isSought,
               llvm::function_ref<bool(RoutineId)> mayPass)
    : steps_(graph.size()) {
  std::vector<llvm::SmallVector<std::pair<RoutineId, const Edge*>, 1>> callers(graph.size());
  std::vector<RoutineId> found;
  for (RoutineId id = 0; id < graph.size(); ++id) {
    if (mayPass && !mayPass(id)) continue;
    const Routine& routine = graph[id];
    if (const auto event = llvm::find_if(routine.events, isSought); event != routine.events.end()) {
      steps_[id] = {.event = &*event};
      found.push_back(id);
      continue;
    }
    for (const Edge& edge : routine.edges) {
      if (isCallInSource(edge)) callers[edge.callee].emplace_back(id, &edge);
    }
  }
  for (const bool takesAll : {false, true}) {
    for (std::size_t next = 0; next < found.size(); ++next) {
      for (const auto& [caller, edge] : callers[found[next]]) {
        if (steps_[caller] || (!takesAll && isChosenAtRunTime(*edge))) continue;
        steps_[caller] = {.edge = edge, .isChosenAtRunTime = takesAll};
        found.push_back(caller);
      }
    }
  }
}

std::vector<Chains::Step> Chains::chainFrom(RoutineId from) const {
  std::vector<Step> chain;
  if (!steps_[from]) return chain;
  chain.push_back(*steps_[from]);
  while (chain.back().edge != nullptr) chain.push_back(*steps_[chain.back().edge->callee]);
  return chain;
}

}  // namespace pada::analysis
