#include "checker/search/components.h"

#include <llvm/ADT/DenseMap.h>

#include <algorithm>

namespace pada::checker {

States Components::statesWhere(llvm::function_ref<bool(std::uint32_t)> test) const {
  States states;
  for (std::uint32_t state = first_; isInRange(state); ++state) {
    if (test(state)) states.push_back(state);
  }
  return states;
}

bool Components::anyTransition(const States& states, EdgeTest test) const {
  return std::ranges::any_of(states, [&](std::uint32_t state) {
    return std::ranges::any_of(graph.edgesOf(state),
                               [&](const Edge& edge) { return !edge.has(Edge::kIsNote) && test(edge); });
  });
}

bool Components::isNoted(std::uint32_t state, std::uint32_t actor, Edge::Flag flag) const {
  return std::ranges::any_of(graph.edgesOf(state),
                             [&](const Edge& edge) { return edge.actor() == actor && edge.has(flag); });
}

void Components::select(const States& component) {
  if (++selected_ == 0) {
    std::ranges::fill(group_, 0);
    selected_ = 1;
  }
  for (const std::uint32_t state : component) group_[state - first_] = selected_;
}

// Tarjan's algorithm, without recursion.
void Components::forEach(const States& states, EdgeTest follows, llvm::function_ref<void(const States&)> visit) {
  struct Visit {
    std::uint32_t state;
    std::uint32_t nextEdge;
    std::uint32_t low;
  };
  std::vector<Visit> path;
  States open;
  States component;
  std::uint32_t count = 0;
  const auto enter = [&](std::uint32_t state) {
    orderOf(state) = ++count;
    path.push_back({.state = state, .nextEdge = 0, .low = count});
    open.push_back(state);
  };
  for (const std::uint32_t state : states) orderOf(state) = kUnvisited;
  for (const std::uint32_t root : states) {
    if (orderOf(root) == kUnvisited) enter(root);
    while (!path.empty()) {
      Visit& top = path.back();
      if (const std::span<const Edge> edges = graph.edgesOf(top.state); top.nextEdge < edges.size()) {
        const Edge& edge = edges[top.nextEdge++];
        if (edge.has(Edge::kIsNote) || !isInRange(edge.target) || !follows(edge)) continue;
        if (orderOf(edge.target) == kUnvisited) {
          enter(edge.target);
        } else {
          top.low = std::min(top.low, orderOf(edge.target));
        }
        continue;
      }
      const Visit done = top;
      path.pop_back();
      if (done.low != orderOf(done.state)) {
        path.back().low = std::min(path.back().low, done.low);
        continue;
      }
      component.assign(std::find(open.rbegin(), open.rend(), done.state).base() - 1, open.end());
      open.resize(open.size() - component.size());
      for (const std::uint32_t state : component) orderOf(state) = kOutside;
      select(component);
      visit(component);
    }
  }
}

std::vector<Edge> Components::findPath(std::uint32_t from, EdgeTest follows, EdgeTest wanted) const {
  llvm::DenseMap<std::uint32_t, std::pair<std::uint32_t, Edge>> cameBy{{from, {}}};
  States queue{from};
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const std::uint32_t state = queue[next];
    for (const Edge& edge : graph.edgesOf(state)) {
      if (!isInside(edge) || !follows(edge)) continue;
      if (wanted(edge)) {
        std::vector<Edge> path{edge};
        for (std::uint32_t at = state; at != from; at = cameBy[at].first) path.push_back(cameBy[at].second);
        std::ranges::reverse(path);
        return path;
      }
      if (cameBy.try_emplace(edge.target, state, edge).second) queue.push_back(edge.target);
    }
  }
  return {};
}

}  // namespace pada::checker
