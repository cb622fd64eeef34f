#include "checker/search/fairness.h"

#include <algorithm>
#include <map>
#include <set>

namespace pada::checker {
namespace {

struct Standing {
  std::size_t enabledIn = 0;  // A number of states.
  std::uint32_t lastState = ~0U;
  bool moves = false;
  bool isLockedOut = false;
};

bool counts(const Edge& edge, Timing timing) { return timing == Timing::kTimePasses || !edge.has(Edge::kPassesTime); }

bool showsEnabled(const Edge& edge, Timing timing) {
  if (edge.has(Edge::kIsNote)) return edge.has(Edge::kIsArmed) && timing == Timing::kTimePasses;
  return counts(edge, timing);
}

bool isEnabled(const Graph& graph, std::uint32_t state, std::uint32_t actor, Timing timing) {
  return std::ranges::any_of(graph.edgesOf(state),
                             [&](const Edge& edge) { return edge.actor() == actor && showsEnabled(edge, timing); });
}

// By actor, in the selected component.
std::map<std::uint32_t, Standing> standingsIn(const Components& components, const States& component, Timing timing) {
  std::map<std::uint32_t, Standing> standings;
  for (const std::uint32_t state : component) {
    for (const Edge& edge : components.graph.edgesOf(state)) {
      if (edge.has(Edge::kIsLockedOut)) standings[edge.actor()].isLockedOut = true;
      if (!showsEnabled(edge, timing)) continue;
      Standing& standing = standings[edge.actor()];
      standing.enabledIn += std::exchange(standing.lastState, state) != state ? 1 : 0;
      standing.moves = standing.moves || components.isInside(edge);
    }
  }
  return standings;
}

// Where a lock is all that is unfair, a part of the component may still be fair, and is added to `parts`.
bool isFair(const Components& components, const States& component, Timing timing, std::vector<States>& parts) {
  const auto staysInside = [&](const Edge& edge) { return counts(edge, timing) && components.isInside(edge); };
  if (!components.anyTransition(component, staysInside)) return false;
  for (const auto& [actor, standing] : standingsIn(components, component, timing)) {
    if (standing.moves || standing.enabledIn == 0) continue;
    if (standing.enabledIn == component.size()) return false;
    if (!standing.isLockedOut) continue;
    std::erase_if(parts.emplace_back(component), [&, actor = actor](std::uint32_t state) {
      return isEnabled(components.graph, state, actor, timing);
    });
    return false;
  }
  return true;
}

}  // namespace

void forEachFairComponent(Components& components, States states, Timing timing,
                          llvm::function_ref<void(const States&)> visit) {
  const auto follows = [&](const Edge& edge) { return counts(edge, timing); };
  std::vector<States> parts;
  parts.push_back(std::move(states));
  while (!parts.empty()) {
    const States part = std::move(parts.back());
    parts.pop_back();
    components.forEach(part, follows, [&](const States& component) {
      if (isFair(components, component, timing, parts)) visit(component);
    });
  }
}

std::vector<Edge> findFairLoop(Components& components, const States& component, std::uint32_t entry) {
  constexpr Timing kTiming = Timing::kTimePasses;
  components.select(component);
  std::vector<Edge> loop;
  const auto extend = [&](EdgeTest wanted) {
    const std::vector<Edge> path = components.findPath(loop.empty() ? entry : loop.back().target, anyEdge, wanted);
    loop.insert(loop.end(), path.begin(), path.end());
  };
  for (const auto& [actor, standing] : standingsIn(components, component, kTiming)) {
    const bool mustMove = standing.isLockedOut && standing.moves;
    const auto satisfies = [&, actor = actor](const Edge& edge) {
      return edge.actor() == actor || (!mustMove && !isEnabled(components.graph, edge.target, actor, kTiming));
    };
    if ((mustMove || isEnabled(components.graph, entry, actor, kTiming)) && std::ranges::none_of(loop, satisfies)) {
      extend(satisfies);
    }
  }
  if (loop.empty() || loop.back().target != entry) extend([&](const Edge& edge) { return edge.target == entry; });
  return loop;
}

// Timeouts that are set afresh in each round never come, so time passes where the lasting timer is the earliest. If it
// is nowhere, another always stands before it, and that one must come.
States findWhereTimePasses(const Graph& graph, std::uint32_t first, std::uint32_t end) {
  std::map<std::uint32_t, States> armedIn;  // By timer.
  for (std::uint32_t state = first; state < end; ++state) {
    for (const Edge& edge : graph.edgesOf(state)) {
      if (edge.has(Edge::kIsArmed)) armedIn[edge.actor()].push_back(state);
    }
  }
  Components components(graph, first, end);
  std::set<std::uint32_t> found;
  for (auto& [timer, states] : armedIn) {
    const auto isEarliest = [&, timer = timer](std::uint32_t state) {
      return components.isNoted(state, timer, Edge::kIsEarliest);
    };
    forEachFairComponent(components, std::move(states), Timing::kTimeStands, [&](const States& component) {
      const bool isEverEarliest = std::ranges::any_of(component, isEarliest);
      for (const std::uint32_t state : component) {
        if (!isEverEarliest || isEarliest(state)) found.insert(state);
      }
    });
  }
  return {found.begin(), found.end()};
}

}  // namespace pada::checker
