#include "analysis/effects.h"

#include <llvm/ADT/STLExtras.h>

#include "analysis/chains.h"
#include "analysis/names.h"

namespace pada::analysis {
namespace {

void noteEvents(const Routine& routine, Answer answer, Effects& effects) {
  const auto raise = [](Answer& known, Answer found) {
    if (known != Answer::kYes) known = found;
  };
  if (routine.kind == RoutineKind::kUnknown) {
    raise(effects.blocks, Answer::kUnknown);
    raise(effects.callsCurrentTask, Answer::kUnknown);
    effects.callsProtected = true;
  }
  for (const Event& event : routine.events) {
    if (isPotentiallyBlocking(event)) raise(effects.blocks, answer);
    if (event.kind == EventKind::kMaster) raise(effects.blocks, Answer::kUnknown);
    if (event.kind == EventKind::kCurrentTask) raise(effects.callsCurrentTask, answer);
    if (event.kind == EventKind::kProtectedCall) effects.callsProtected = true;
  }
  if (routine.kind == RoutineKind::kService) effects.callsProtected = true;
}

}  // namespace

bool EffectAnalysis::outlives(LocationId id, RoutineId routine) const {
  const Extent extent = aliasing_.extentOf(id);
  if (extent == Extent::kProgram) return true;
  const Location& location = graph_.locations()[id];
  const tree::Subprogram* holder = graph_[*location.declaredBy].frame();
  const tree::Subprogram* own = graph_[routine].frame();
  if (own == nullptr) return extent == Extent::kFrame;
  if (own == holder) return location.object->isParameter && isPassedByReference(*location.object);
  if (extent == Extent::kRoutine) return false;
  while (own != nullptr && own != holder) own = own->enclosing;
  return own != nullptr;
}

Effects EffectAnalysis::of(RoutineId routine) const {
  Effects effects;
  const std::vector<RoutineId> reached = graph_.reachInTask(routine);
  for (const RoutineId id : reached) {
    noteEvents(graph_[id], Answer::kUnknown, effects);
    effects.usesAtomicOrVolatile |= graph_[id].usesAtomicOrVolatile;
  }
  for (const RoutineId id : graph_.reach(routine, isCallInSource)) noteEvents(graph_[id], Answer::kYes, effects);
  if (graph_[routine].kind == RoutineKind::kEntryCall) effects.blocks = Answer::kYes;

  std::vector<Access> accesses = aliasing_.accessesOf(reached);
  // A task nested in it, or the one that accepts it, may use its parameters.
  if (const tree::Subprogram* own = graph_[routine].frame()) {
    for (const tree::Object* parameter : own->parameters) {
      if (const std::optional<LocationId> formal = graph_.locations().find(*parameter);
          formal && isPassedByReference(*parameter))
        accesses.push_back({.location = *formal, .use = aliasing_.useOf(*formal)});
    }
  }
  for (const auto [location, use] : accesses) {
    if (!outlives(location, routine)) continue;
    if (use.reads) effects.reads.push_back(location);
    if (use.writes) effects.writes.push_back(location);
  }
  const auto tidy = [&](std::vector<LocationId>& list) {
    llvm::sort(list);
    list.erase(std::unique(list.begin(), list.end()), list.end());
    return llvm::any_of(graph_.locations().withDenoted(list),
                        [&](LocationId id) { return graph_.locations()[id].kind == LocationKind::kAnything; });
  };
  effects.readsAnything = tidy(effects.reads);
  effects.writesAnything = tidy(effects.writes);
  return effects;
}

Effects EffectAnalysis::of(const tree::Subprogram& subprogram) const {
  const bool isEntry = subprogram.implementation().role == tree::Role::kEntry;
  if (const auto routine = graph_.find(subprogram, isEntry ? RoutineKind::kEntryCall : RoutineKind::kSubprogram))
    return of(*routine);
  return {.readsAnything = true,
          .writesAnything = true,
          .usesAtomicOrVolatile = true,
          .callsProtected = true,
          .blocks = Answer::kUnknown,
          .callsCurrentTask = Answer::kUnknown};
}

bool EffectAnalysis::overlap(llvm::ArrayRef<LocationId> some, llvm::ArrayRef<LocationId> others) const {
  if (some.empty() || others.empty()) return false;
  const Locations& locations = graph_.locations();
  const std::vector<LocationId> left = locations.withDenoted(some);
  const std::vector<LocationId> right = locations.withDenoted(others);
  const auto isAnything = [&](LocationId id) { return locations[id].kind == LocationKind::kAnything; };
  return llvm::any_of(left, isAnything) || llvm::any_of(right, isAnything) ||
         llvm::any_of(left, [&](LocationId id) { return std::ranges::binary_search(right, id); });
}

bool EffectAnalysis::mayRead(const Effects& effects, const tree::Object& object) const {
  const std::optional<LocationId> location = graph_.locations().find(object);
  return effects.readsAnything || !location || overlap(effects.reads, *location);
}

bool EffectAnalysis::mayWrite(const Effects& effects, const tree::Object& object) const {
  const std::optional<LocationId> location = graph_.locations().find(object);
  return effects.writesAnything || !location || overlap(effects.writes, *location);
}

bool EffectAnalysis::mayConflict(const Effects& one, const Effects& other) const {
  const auto disturbs = [&](const Effects& writer, const Effects& user) {
    return writer.writesAnything || (user.readsAnything && !writer.writes.empty()) ||
           overlap(writer.writes, user.reads) || overlap(writer.writes, user.writes);
  };
  return disturbs(one, other) || disturbs(other, one);
}

}  // namespace pada::analysis
