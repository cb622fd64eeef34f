// Each property picks a subgraph and asks something of its strongly connected components. Of the components that
// qualify, the one nearest to the start is reported.
#include "checker/search/cycles.h"

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/STLFunctionalExtras.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

namespace pada::checker {
namespace {

using States = std::vector<std::uint32_t>;
using EdgeTest = llvm::function_ref<bool(const Edge&)>;

constexpr unsigned kHasEffect = Edge::kPrints | Edge::kChangesSharedState;

bool anyEdge(const Edge& /*edge*/) { return true; }

// What fairness is owed to: a task, or a task's timers.
std::uint32_t actorOf(const Edge& edge) { return (edge.task * 2U) + (edge.timer != 0 ? 1 : 0); }

class CycleFinder {
 public:
  CycleFinder(const Graph& graph, std::uint32_t stateCount)
      : graph_(graph), stateCount_(stateCount), order_(stateCount, kOutside), group_(stateCount) {}

  std::optional<Lasso> findStuck(bool mustTerminate) {
    std::optional<States> spinning;
    std::optional<States> endless;
    forEachComponent(statesWhere([&](std::uint32_t state) { return !graph_.edgesOf(state).empty(); }), anyEdge,
                     [&](const States& component) {
                       if (anyTransition(component, [&](const Edge& edge) { return !isInside(edge); })) return;
                       const bool hasEffect =
                           anyTransition(component, [](const Edge& edge) { return edge.has(kHasEffect); });
                       keepNearest(hasEffect ? endless : spinning, component);
                     });
    if (spinning) return fairLasso(*spinning, {Verdict::kStuck, "the tasks can only spin, with no effect, for ever"});
    if (endless && mustTerminate) return fairLasso(*endless, {Verdict::kStuck, "the program can no longer end"});
    return std::nullopt;
  }

  std::optional<Lasso> findStarvation(bool onlyWants) {
    const auto waits = onlyWants ? Edge::kWants : Edge::kWaits;
    std::optional<States> nearest;
    std::uint32_t culprit = 0;
    for (const std::uint32_t task : tasksNoted(waits)) {
      std::vector<States> subgraphs{statesWhere([&](std::uint32_t state) { return isNoted(state, task, waits); })};
      while (!subgraphs.empty()) {
        const States states = std::move(subgraphs.back());
        subgraphs.pop_back();
        forEachComponent(states, anyEdge, [&](const States& component) {
          if (isFair(component, subgraphs) && keepNearest(nearest, component)) culprit = task;
        });
      }
    }
    if (!nearest) return std::nullopt;
    return fairLasso(*nearest, {.verdict = Verdict::kStarvation, .culprit = culprit});
  }

  // On its own the task goes round for ever, changing shared state and printing nothing. That is waiting, and not its
  // life's work, if it wants something meanwhile or the others can bring it to an end.
  std::optional<Lasso> findBusyWait() {
    std::optional<States> nearest;
    std::uint32_t culprit = 0;
    const States all = statesWhere([](std::uint32_t) { return true; });
    for (const std::uint32_t task : tasksNoted(Edge::kIsLive)) {
      const std::vector<bool> canEnd = statesFromWhichItCanEnd(task, all);
      const auto isOwn = [&](const Edge& edge) { return edge.task == task; };
      forEachComponent(all, isOwn, [&](const States& component) {
        const auto anyOwn = [&](auto test) {
          return anyTransition(component, [&](const Edge& edge) { return isOwn(edge) && test(edge); });
        };
        const auto wants = [&](std::uint32_t state) { return isNoted(state, task, Edge::kWants); };
        if (anyOwn([](const Edge& edge) { return edge.has(Edge::kChangesSharedState); }) &&
            !anyOwn([&](const Edge& edge) { return !isInside(edge) || edge.has(Edge::kPrints); }) &&
            (canEnd[component.front()] || std::ranges::all_of(component, wants)) && keepNearest(nearest, component)) {
          culprit = task;
        }
      });
    }
    if (!nearest) return std::nullopt;
    Lasso lasso{.verdict = Verdict::kBusyWait, .culprit = culprit, .entry = std::ranges::min(*nearest)};
    select(*nearest);
    const auto isOwn = [&](const Edge& edge) { return edge.task == culprit; };
    extend(lasso, isOwn, [](const Edge& edge) { return edge.has(Edge::kChangesSharedState); });
    close(lasso, isOwn);
    return lasso;
  }

 private:
  static constexpr std::uint32_t kUnvisited = 0;
  static constexpr std::uint32_t kOutside = ~0U;  // Of the subgraph, or in a component that is complete.

  States statesWhere(llvm::function_ref<bool(std::uint32_t)> test) const {
    States states;
    for (std::uint32_t state = 0; state < stateCount_; ++state) {
      if (test(state)) states.push_back(state);
    }
    return states;
  }

  [[nodiscard]] bool isNoted(std::uint32_t state, std::uint32_t task, Edge::Flag flag) const {
    return std::ranges::any_of(graph_.edgesOf(state),
                               [&](const Edge& edge) { return edge.task == task && edge.has(flag); });
  }

  [[nodiscard]] std::set<std::uint32_t> tasksNoted(Edge::Flag flag) const {
    std::set<std::uint32_t> tasks;
    for (const Edge& edge : graph_.allEdges()) {
      if (edge.has(flag)) tasks.insert(edge.task);
    }
    return tasks;
  }

  bool anyTransition(const States& states, EdgeTest test) const {
    return std::ranges::any_of(states, [&](std::uint32_t state) {
      return std::ranges::any_of(graph_.edgesOf(state),
                                 [&](const Edge& edge) { return !edge.has(Edge::kIsNote) && test(edge); });
    });
  }

  static bool keepNearest(std::optional<States>& nearest, const States& component) {
    const bool isNearer = !nearest || std::ranges::min(component) < std::ranges::min(*nearest);
    if (isNearer) nearest = component;
    return isNearer;
  }

  void select(const States& component) {
    ++selected_;
    for (const std::uint32_t state : component) group_[state] = selected_;
  }
  [[nodiscard]] bool isInside(const Edge& edge) const {
    return !edge.has(Edge::kIsNote) && group_[edge.target] == selected_;
  }

  // Tarjan's algorithm, without recursion. Each component is selected and visited after all those that it leads to.
  void forEachComponent(const States& states, EdgeTest follows, llvm::function_ref<void(const States&)> visit) {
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
      order_[state] = ++count;
      path.push_back({state, 0, count});
      open.push_back(state);
    };
    for (const std::uint32_t state : states) order_[state] = kUnvisited;
    for (const std::uint32_t root : states) {
      if (order_[root] == kUnvisited) enter(root);
      while (!path.empty()) {
        Visit& top = path.back();
        if (const std::span<const Edge> edges = graph_.edgesOf(top.state); top.nextEdge < edges.size()) {
          const Edge& edge = edges[top.nextEdge++];
          if (edge.has(Edge::kIsNote) || !follows(edge)) continue;
          order_[edge.target] == kUnvisited ? enter(edge.target)
                                            : void(top.low = std::min(top.low, order_[edge.target]));
          continue;
        }
        const Visit done = top;
        path.pop_back();
        if (done.low != order_[done.state]) {
          path.back().low = std::min(path.back().low, done.low);
          continue;
        }
        component.assign(std::find(open.rbegin(), open.rend(), done.state).base() - 1, open.end());
        open.resize(open.size() - component.size());
        for (const std::uint32_t state : component) order_[state] = kOutside;
        select(component);
        visit(component);
      }
    }
  }

  std::vector<bool> statesFromWhichItCanEnd(std::uint32_t task, const States& all) {
    std::vector<bool> canEnd(stateCount_);
    forEachComponent(all, anyEdge, [&](const States& component) {
      const bool can =
          std::ranges::any_of(component, [&](std::uint32_t state) { return !isNoted(state, task, Edge::kIsLive); }) ||
          anyTransition(component, [&](const Edge& edge) { return canEnd[edge.target]; });
      for (const std::uint32_t state : component) canEnd[state] = can;
    });
    return canEnd;
  }

  struct Standing {
    std::size_t enabledIn = 0;  // A number of states.
    std::uint32_t lastState = kOutside;
    bool moves = false;
    bool isLockedOut = false;
  };

  [[nodiscard]] std::map<std::uint32_t, Standing> standingsIn(const States& component) const {
    std::map<std::uint32_t, Standing> standings;
    for (const std::uint32_t state : component) {
      for (const Edge& edge : graph_.edgesOf(state)) {
        if (edge.has(Edge::kIsLockedOut)) standings[actorOf(edge)].isLockedOut = true;
        if (edge.has(Edge::kIsNote)) continue;
        Standing& standing = standings[actorOf(edge)];
        standing.enabledIn += std::exchange(standing.lastState, state) != state ? 1 : 0;
        standing.moves = standing.moves || isInside(edge);
      }
    }
    return standings;
  }

  [[nodiscard]] bool isEnabled(std::uint32_t state, std::uint32_t actor) const {
    return std::ranges::any_of(graph_.edgesOf(state),
                               [&](const Edge& edge) { return !edge.has(Edge::kIsNote) && actorOf(edge) == actor; });
  }

  // Weak fairness: whoever can move all the time does move. The lock of a protected object is fairer: a task gets it
  // if it is free again and again. Where that is all that fails, a part of the component may still be fair.
  bool isFair(const States& component, std::vector<States>& subgraphs) const {
    if (!anyTransition(component, [&](const Edge& edge) { return isInside(edge); })) return false;
    for (const auto& [actor, standing] : standingsIn(component)) {
      if (standing.moves || standing.enabledIn == 0) continue;
      if (standing.enabledIn == component.size()) return false;
      if (!standing.isLockedOut) continue;
      States& rest = subgraphs.emplace_back(component);
      std::erase_if(rest, [&, actor = actor](std::uint32_t state) { return isEnabled(state, actor); });
      return false;
    }
    return true;
  }

  // Adds a shortest path inside the selected component that ends with a `wanted` edge.
  void extend(Lasso& lasso, EdgeTest follows, EdgeTest wanted) const {
    const std::uint32_t from = lasso.loop.empty() ? lasso.entry : lasso.loop.back().target;
    llvm::DenseMap<std::uint32_t, std::pair<std::uint32_t, Edge>> cameBy{{from, {}}};
    States queue{from};
    for (std::size_t next = 0; next < queue.size(); ++next) {
      const std::uint32_t state = queue[next];
      for (const Edge& edge : graph_.edgesOf(state)) {
        if (!isInside(edge) || !follows(edge)) continue;
        if (wanted(edge)) {
          std::vector<Edge> path{edge};
          for (std::uint32_t at = state; at != from; at = cameBy[at].first) path.push_back(cameBy[at].second);
          lasso.loop.insert(lasso.loop.end(), path.rbegin(), path.rend());
          return;
        }
        if (cameBy.try_emplace(edge.target, state, edge).second) queue.push_back(edge.target);
      }
    }
  }

  void close(Lasso& lasso, EdgeTest follows) const {
    if (!lasso.loop.empty() && lasso.loop.back().target == lasso.entry) return;
    extend(lasso, follows, [&](const Edge& edge) { return edge.target == lasso.entry; });
  }

  // A loop in which each actor moves, or at some point cannot.
  Lasso fairLasso(const States& component, Lasso lasso) {
    lasso.entry = std::ranges::min(component);
    select(component);
    for (const auto& [actor, standing] : standingsIn(component)) {
      const bool mustMove = standing.isLockedOut && standing.moves;
      const auto satisfies = [&, actor = actor](const Edge& edge) {
        return actorOf(edge) == actor || (!mustMove && !isEnabled(edge.target, actor));
      };
      if ((mustMove || isEnabled(lasso.entry, actor)) && std::ranges::none_of(lasso.loop, satisfies)) {
        extend(lasso, anyEdge, satisfies);
      }
    }
    close(lasso, anyEdge);
    return lasso;
  }

  const Graph& graph_;
  std::uint32_t stateCount_;
  std::vector<std::uint32_t> order_;
  std::vector<std::uint64_t> group_;
  std::uint64_t selected_ = 0;
};

}  // namespace

std::optional<Lasso> findLasso(const Graph& graph, std::uint32_t stateCount, const Properties& properties) {
  if (graph.allEdges().empty()) return std::nullopt;
  CycleFinder finder(graph, stateCount);
  std::optional<Lasso> lasso = finder.findStuck(properties.termination);
  if (!lasso && properties.starvation) lasso = finder.findStarvation(properties.onlyWants);
  if (!lasso && properties.busyWait) lasso = finder.findBusyWait();
  return lasso;
}

}  // namespace pada::checker
