// The violations that are properties of cycles: stuck states, starvation and busy waiting.
#pragma once

#include <optional>

#include "checker/options.h"
#include "checker/search/graph.h"

namespace pada::checker {

struct Lasso {
  Verdict verdict;
  std::string reason;  // Empty if it is about the culprit.
  std::uint32_t culprit = 0;
  std::uint32_t entry = 0;  // The state of the loop that is nearest to the start.
  std::vector<Edge> loop;
};

// With none of the optional properties, the graph need hold only the states whose every transition is without effect.
inline bool needsWholeGraph(const Properties& properties) {
  return properties.termination || properties.starvation || properties.busyWait;
}

// The search must have been complete, with no deadlock, so that only the end of the program has no transitions.
std::optional<Lasso> findLasso(const Graph& graph, std::uint32_t stateCount, const Properties& properties);

}  // namespace pada::checker
