#include "analysis/call_graph.h"

#include <llvm/ADT/SetVector.h>

namespace pada::analysis {

bool isPotentiallyBlocking(const Event& event) {
  switch (event.kind) {
    case EventKind::kEntryCall:
    case EventKind::kAccept:
    case EventKind::kDelay:
    case EventKind::kAbort:
    case EventKind::kTaskCreation:
    case EventKind::kInput: return true;
    case EventKind::kMaster:
    case EventKind::kProtectedCall:
    case EventKind::kCurrentTask: return false;
  }
  return true;
}

const tree::Subprogram* Routine::frame() const {
  const bool hasFrame =
      kind == RoutineKind::kSubprogram || kind == RoutineKind::kBarrier || kind == RoutineKind::kEntryCall;
  return hasFrame ? subprogram : nullptr;
}

std::optional<RoutineId> CallGraph::find(const tree::Subprogram& subprogram, RoutineKind kind) const {
  const auto found = ids_.find({kind, kind == RoutineKind::kDispatch ? &subprogram : &subprogram.implementation()});
  return found != ids_.end() ? std::optional(found->second) : std::nullopt;
}

std::vector<RoutineId> CallGraph::reach(RoutineId from, llvm::function_ref<bool(const Edge&)> follows) const {
  llvm::SetVector<RoutineId, std::vector<RoutineId>> found;
  found.insert(from);
  for (std::size_t next = 0; next < found.size(); ++next) {
    for (const Edge& edge : routines_[found[next]].edges) {
      if (follows(edge)) found.insert(edge.callee);
    }
  }
  return found.takeVector();
}

std::vector<RoutineId> CallGraph::reachInTask(RoutineId from) const {
  return reach(from, [](const Edge& edge) { return edge.kind != EdgeKind::kActivation; });
}

}  // namespace pada::analysis
