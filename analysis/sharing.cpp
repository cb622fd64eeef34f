#include "analysis/sharing.h"

#include <llvm/ADT/STLExtras.h>

namespace pada::analysis {
namespace {

constexpr unsigned kMany = 2;

// How often each routine can be started in one run, up to kMany.
std::vector<unsigned> countExecutions(const CallGraph& graph) {
  std::vector<unsigned> counts(graph.size());
  std::vector<RoutineId> started{CallGraph::kEnvironment};
  while (!started.empty()) {
    const RoutineId id = started.back();
    started.pop_back();
    if (counts[id] == kMany) continue;
    ++counts[id];
    for (const Edge& edge : graph[id].edges) started.insert(started.end(), edge.isRepeated ? kMany : 1, edge.callee);
  }
  return counts;
}

}  // namespace

Sharing::Sharing(const CallGraph& graph, const Aliasing& aliasing)
    : graph_(graph), aliasing_(aliasing), groups_(1), users_(graph.locations().size()) {
  const std::vector<unsigned> counts = countExecutions(graph);
  for (RoutineId id = 0; id < graph.size(); ++id) {
    const tree::Subprogram* body = graph[id].frame();
    if (body != nullptr && body->role == tree::Role::kTaskBody && counts[id] > 0)
      groups_.push_back({.body = id, .type = body->concurrentType, .mayBeSeveral = counts[id] == kMany});
  }
  for (const TaskGroup& group : groups_) {
    for (const auto [location, use] : aliasing.accessesOf(graph.reachInTask(group.body))) {
      users_[location].push_back({.group = &group, .use = use});
      if (graph.locations()[location].kind == LocationKind::kAnything)
        usersOfAnything_.push_back(users_[location].back());
    }
  }
}

std::vector<TaskUse> Sharing::usersOfAny(llvm::ArrayRef<LocationId> locations) const {
  std::vector<Use> uses(groups_.size());
  const auto add = [&](llvm::ArrayRef<TaskUse> users) {
    for (const TaskUse& user : users) uses[user.group - groups_.data()].add(user.use);
  };
  for (const LocationId location : locations) {
    add(users_[location]);
    if (aliasing_.extentOf(location) == Extent::kProgram) add(usersOfAnything_);
    if (graph_.locations()[location].kind == LocationKind::kAnything) uses.assign(groups_.size(), kUpdate);
  }
  std::vector<TaskUse> users;
  for (const auto [group, use] : llvm::zip_equal(groups_, uses)) {
    if (use != Use()) users.push_back({.group = &group, .use = use});
  }
  return users;
}

std::vector<TaskUse> Sharing::usersOf(LocationId location) const {
  std::vector<LocationId> denoted = graph_.locations().withDenoted(location);
  llvm::erase_if(denoted, [&](LocationId id) { return graph_.locations()[id].isLink(); });
  return usersOfAny(denoted);
}

bool Sharing::isShared(LocationId location) const {
  return llvm::any_of(graph_.locations().withDenoted(location), [&](LocationId id) {
    if (aliasing_.extentOf(id) != Extent::kProgram || graph_.locations()[id].isLink()) return false;
    const std::vector<TaskUse> users = usersOfAny(id);
    return users.size() > 1 || (users.size() == 1 && users.front().group->mayBeSeveral);
  });
}

bool Sharing::isShared(const tree::Object& object) const {
  const std::optional<LocationId> location = graph_.locations().find(object);
  return !location || isShared(*location);
}

}  // namespace pada::analysis
