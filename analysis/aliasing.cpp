#include "analysis/aliasing.h"

#include <algorithm>

#include "analysis/chains.h"

namespace pada::analysis {

Aliasing::Aliasing(const CallGraph& graph)
    : graph_(graph),
      uses_(graph.locations().size()),
      extents_(graph.locations().size(), Extent::kProgram),
      isFarReaching_(graph.locations().size()) {
  mapUsesToActuals();
  findExtents();
}

void Aliasing::mapUsesToActuals() {
  std::vector<llvm::SmallVector<LocationId, 2>> actuals(uses_.size());
  std::vector<LocationId> changed;
  for (RoutineId id = 0; id < graph_.size(); ++id) {
    for (const Binding& binding : graph_[id].bindings) actuals[binding.formal].push_back(binding.actual);
    for (const Access& access : graph_[id].accesses) {
      if (uses_[access.location].add(access.use)) changed.push_back(access.location);
    }
  }
  while (!changed.empty()) {
    const LocationId formal = changed.back();
    changed.pop_back();
    for (const LocationId actual : actuals[formal]) {
      if (uses_[actual].add(uses_[formal])) changed.push_back(actual);
    }
  }
}

llvm::DenseSet<const tree::Subprogram*> Aliasing::findOpenFrames() const {
  llvm::DenseSet<const tree::Subprogram*> open;
  // The service of all protected objects has its edges whether or not anything leads to it.
  llvm::DenseSet<RoutineId> entered;
  for (RoutineId id = 0; id < graph_.size(); ++id) {
    for (const Edge& edge : graph_[id].edges) entered.insert(edge.callee);
  }
  for (RoutineId id = 0; id < graph_.size(); ++id) {
    if (graph_[id].kind == RoutineKind::kAnyService && !entered.contains(id)) continue;
    for (const Edge& edge : graph_[id].edges) {
      const Routine& callee = graph_[edge.callee];
      const bool isFromAfar =
          isChosenAtRunTime(edge) || edge.kind == EdgeKind::kCallback || edge.kind == EdgeKind::kActivation;
      if (!isFromAfar) continue;
      const tree::Subprogram* frame = nullptr;
      if (callee.frame() != nullptr) frame = callee.frame()->enclosing;
      if (callee.type != nullptr) frame = callee.type->enclosing;
      while (frame != nullptr && open.insert(frame).second) frame = frame->enclosing;
    }
  }
  return open;
}

void Aliasing::findExtents() {
  const Locations& locations = graph_.locations();
  std::vector<bool> isCaptured(locations.size());
  for (RoutineId id = 0; id < graph_.size(); ++id) {
    const auto note = [&](LocationId named) {
      if (locations[named].declaredBy != id) isCaptured[named] = true;
    };
    for (const Access& access : graph_[id].accesses) note(access.location);
    for (const Binding& binding : graph_[id].bindings) note(binding.actual);
  }

  const llvm::DenseSet<const tree::Subprogram*> open = findOpenFrames();
  std::vector<LocationId> farReaching;
  for (LocationId id = 0; id < locations.size(); ++id) {
    const Location& location = locations[id];
    if (location.declaredBy && !location.isEntryParameter) {
      const tree::Subprogram* frame = graph_[*location.declaredBy].frame();
      if (!isCaptured[id]) {
        extents_[id] = Extent::kRoutine;
      } else if (frame != nullptr && !open.contains(frame)) {
        extents_[id] = Extent::kFrame;
      }
    }
    // A component denotes its objects, but whoever uses it has named one of those, and is charged with that.
    const bool isView = !location.isLink() && location.kind != LocationKind::kComponent && !location.denotes.empty();
    if (isView && extents_[id] == Extent::kProgram) {
      isFarReaching_[id] = true;
      farReaching.push_back(id);
    }
  }
  for (const LocationId denoted : locations.withDenoted(farReaching)) extents_[denoted] = Extent::kProgram;
}

std::vector<Access> Aliasing::accessesOf(llvm::ArrayRef<RoutineId> routines) const {
  llvm::DenseMap<LocationId, Use> found;
  for (const RoutineId id : routines) {
    for (const Access& access : graph_[id].accesses) found[access.location].add(access.use);
    for (const Binding& binding : graph_[id].bindings) found[binding.actual].add(uses_[binding.formal]);
  }
  std::vector<LocationId> read;
  std::vector<LocationId> written;
  for (const auto& [location, use] : found) {
    if (isFarReaching_[location] && use.reads) read.push_back(location);
    if (isFarReaching_[location] && use.writes) written.push_back(location);
  }
  const Locations& locations = graph_.locations();
  for (const LocationId denoted : locations.withDenoted(read)) found[denoted].add(kRead);
  for (const LocationId denoted : locations.withDenoted(written)) found[denoted].add(kWrite);

  std::vector<Access> accesses;
  for (const auto& [location, use] : found) {
    if (use != Use() && !locations[location].isLink()) accesses.push_back({.location = location, .use = use});
  }
  std::ranges::sort(accesses, {}, &Access::location);
  return accesses;
}

}  // namespace pada::analysis
