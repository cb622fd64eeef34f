// The violations that are properties of cycles: deadlock beside tasks that go on, stuck states, starvation and busy
// waiting.
#pragma once

#include <bitset>
#include <optional>

#include "checker/machine/memory.h"
#include "checker/options.h"
#include "checker/search/components.h"

namespace pada::checker {

struct Lasso {
  Verdict verdict;
  std::string reason;  // Empty if it is about the culprit.
  std::uint32_t culprit = 0;
  std::uint32_t entry = 0;  // The state of the loop that is nearest to the start.
  std::vector<Edge> loop;
};

// A task that will wait for ever, and should not.
struct Standstill {
  std::uint32_t task;
  bool isInCycle;
};

using TaskSet = std::bitset<kMostTasks>;
// Is shown one state of each component that cannot be left, and the tasks that ever move in that component.
using FindStandstill = llvm::function_ref<std::optional<Standstill>(std::uint32_t state, const TaskSet& movers)>;

// The search must have been complete, with no deadlock, so that only the end of the program has no transitions.
std::optional<Lasso> findLasso(const Graph& graph, std::uint32_t stateCount, const Properties& properties,
                               FindStandstill findStandstill);

}  // namespace pada::checker
