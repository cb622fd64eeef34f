// The strongly connected components of parts of the graph, and paths inside one of them.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <vector>

#include "checker/search/graph.h"

namespace pada::checker {

using States = std::vector<std::uint32_t>;
using EdgeTest = llvm::function_ref<bool(const Edge&)>;  // It is never shown a note.

inline bool anyEdge(const Edge& /*edge*/) { return true; }

class Components {
 public:
  // Of the states `first` to `end - 1`. An edge to any other leads outside every component.
  Components(const Graph& transitions, std::uint32_t first, std::uint32_t end)
      : graph(transitions), first_(first), order_(end - first, kOutside), group_(end - first) {}

  const Graph& graph;

  [[nodiscard]] States statesWhere(llvm::function_ref<bool(std::uint32_t)> test) const;
  [[nodiscard]] bool anyTransition(const States& states, EdgeTest test) const;
  [[nodiscard]] bool isNoted(std::uint32_t state, std::uint32_t actor, Edge::Flag flag) const;

  // Each component of the subgraph is selected and visited after all those that it leads to.
  void forEach(const States& states, EdgeTest follows, llvm::function_ref<void(const States&)> visit);

  void select(const States& component);
  [[nodiscard]] bool isInside(const Edge& edge) const {  // The selected component.
    return !edge.has(Edge::kIsNote) && isInRange(edge.target) && group_[edge.target - first_] == selected_;
  }
  // A shortest path inside the selected component that ends with a `wanted` edge. Empty if there is none.
  [[nodiscard]] std::vector<Edge> findPath(std::uint32_t from, EdgeTest follows, EdgeTest wanted) const;

 private:
  static constexpr std::uint32_t kUnvisited = 0;
  static constexpr std::uint32_t kOutside = ~0U;  // Of the subgraph, or in a component that is complete.

  [[nodiscard]] bool isInRange(std::uint32_t state) const { return state - first_ < order_.size(); }
  std::uint32_t& orderOf(std::uint32_t state) { return order_[state - first_]; }

  std::uint32_t first_;
  std::vector<std::uint32_t> order_;
  std::vector<std::uint32_t> group_;
  std::uint32_t selected_ = 0;
};

}  // namespace pada::checker
