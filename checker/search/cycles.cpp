// Each property picks a subgraph and asks something of its strongly connected components. Of the components that
// qualify, the one nearest to the start is reported.
#include "checker/search/cycles.h"

#include <algorithm>
#include <set>

#include "checker/search/fairness.h"

namespace pada::checker {
namespace {

constexpr unsigned kHasEffect = Edge::kPrints | Edge::kChangesSharedState | Edge::kRests;

std::uint32_t actorOf(std::uint32_t task) { return Edge::of({.task = static_cast<std::uint16_t>(task)}, 0).actor(); }

struct Nearest {
  States component;
  std::uint32_t entry = ~0U;
  std::uint32_t culprit = 0;

  void offer(const States& other, std::uint32_t itsCulprit = 0) {
    if (const std::uint32_t first = std::ranges::min(other); first < entry)
      *this = {.component = other, .entry = first, .culprit = itsCulprit};
  }
  explicit operator bool() const { return !component.empty(); }
};

class CycleFinder {
 public:
  CycleFinder(const Graph& graph, std::uint32_t stateCount)
      : graph_(graph), components_(graph, 0, stateCount), stateCount_(stateCount) {}

  // Where tasks spin, the spinning is the fault and a call that waits is its victim. Where they tick, it is the
  // reverse.
  std::optional<Lasso> findDeadEnd(bool mustTerminate, FindStandstill findStandstill) {
    Nearest plainDeadlock;
    Nearest spinning;
    Nearest endless;
    Nearest otherDeadlock;
    const States going = components_.statesWhere([&](std::uint32_t state) { return !graph_.edgesOf(state).empty(); });
    components_.forEach(going, anyEdge, [&](const States& component) {
      TaskSet movers;
      unsigned flags = 0;
      const bool canBeLeft = components_.anyTransition(component, [&](const Edge& edge) {
        movers[edge.task] = true;
        flags |= edge.flags;
        return !components_.isInside(edge);
      });
      if (canBeLeft) return;
      if (const std::optional<Standstill> standstill = findStandstill(component.front(), movers)) {
        const bool isPlain = standstill->isInCycle || (flags & Edge::kEndsDelay) != 0;
        (isPlain ? plainDeadlock : otherDeadlock).offer(component, standstill->task);
      }
      ((flags & kHasEffect) != 0 ? endless : spinning).offer(component);
    });
    if (plainDeadlock) return fairLasso(plainDeadlock, Verdict::kDeadlock);
    if (spinning) return fairLasso(spinning, Verdict::kStuck, "the tasks can only spin, with no effect, for ever");
    if (endless && mustTerminate) return fairLasso(endless, Verdict::kStuck, "the program can no longer end");
    if (otherDeadlock) return fairLasso(otherDeadlock, Verdict::kDeadlock);
    return std::nullopt;
  }

  std::optional<Lasso> findStarvation(bool onlyWants) {
    const auto waits = onlyWants ? Edge::kWants : Edge::kWaits;
    Nearest nearest;
    for (const std::uint32_t task : tasksNoted(waits)) {
      States waiting = components_.statesWhere([&](std::uint32_t state) { return isNoted(state, task, waits); });
      forEachFairComponent(components_, std::move(waiting), Timing::kTimePasses,
                           [&](const States& component) { nearest.offer(component, task); });
    }
    if (!nearest) return std::nullopt;
    return fairLasso(nearest, Verdict::kStarvation);
  }

  // On its own the task goes round for ever, changing shared state and printing nothing. That is waiting, and not its
  // life's work, if it wants something meanwhile or the others can bring it to an end.
  std::optional<Lasso> findBusyWait() {
    const auto changes = [](const Edge& edge) { return edge.has(Edge::kChangesSharedState); };
    const auto leavesOrPrints = [&](const Edge& edge) {
      return !components_.isInside(edge) || edge.has(Edge::kPrints);
    };
    Nearest nearest;
    const States all = components_.statesWhere([](std::uint32_t) { return true; });
    for (const std::uint32_t task : tasksNoted(Edge::kIsLive)) {
      const std::vector<bool> canEnd = statesFromWhichItCanEnd(task, all);
      const auto isOwn = [&](const Edge& edge) { return edge.task == task; };
      const auto wants = [&](std::uint32_t state) { return isNoted(state, task, Edge::kWants); };
      components_.forEach(all, isOwn, [&](const States& component) {
        const auto anyOwn = [&](EdgeTest test) {
          return components_.anyTransition(component, [&](const Edge& edge) { return isOwn(edge) && test(edge); });
        };
        if (anyOwn(changes) && !anyOwn(leavesOrPrints) &&
            (canEnd[component.front()] || std::ranges::all_of(component, wants))) {
          nearest.offer(component, task);
        }
      });
    }
    if (!nearest) return std::nullopt;

    components_.select(nearest.component);
    const auto isOwn = [&](const Edge& edge) { return edge.task == nearest.culprit; };
    const auto closes = [&](const Edge& edge) { return edge.target == nearest.entry; };
    std::vector<Edge> loop = components_.findPath(nearest.entry, isOwn, changes);
    if (!closes(loop.back())) {
      std::ranges::copy(components_.findPath(loop.back().target, isOwn, closes), std::back_inserter(loop));
    }
    return Lasso{.verdict = Verdict::kBusyWait, .culprit = nearest.culprit, .entry = nearest.entry, .loop = loop};
  }

 private:
  [[nodiscard]] bool isNoted(std::uint32_t state, std::uint32_t task, Edge::Flag flag) const {
    return components_.isNoted(state, actorOf(task), flag);
  }

  [[nodiscard]] std::set<std::uint32_t> tasksNoted(Edge::Flag flag) const {
    std::set<std::uint32_t> tasks;
    for (std::uint32_t state = 0; state < stateCount_; ++state) {
      for (const Edge& edge : graph_.edgesOf(state)) {
        if (edge.has(flag)) tasks.insert(edge.task);
      }
    }
    return tasks;
  }

  std::vector<bool> statesFromWhichItCanEnd(std::uint32_t task, const States& all) {
    std::vector<bool> canEnd(stateCount_);
    components_.forEach(all, anyEdge, [&](const States& component) {
      const bool can =
          std::ranges::any_of(component, [&](std::uint32_t state) { return !isNoted(state, task, Edge::kIsLive); }) ||
          components_.anyTransition(component, [&](const Edge& edge) { return canEnd[edge.target]; });
      for (const std::uint32_t state : component) canEnd[state] = can;
    });
    return canEnd;
  }

  Lasso fairLasso(const Nearest& found, Verdict verdict, std::string reason = "") {
    return {.verdict = verdict,
            .reason = std::move(reason),
            .culprit = found.culprit,
            .entry = found.entry,
            .loop = findFairLoop(components_, found.component, found.entry)};
  }

  const Graph& graph_;
  Components components_;
  std::uint32_t stateCount_;
};

}  // namespace

std::optional<Lasso> findLasso(const Graph& graph, std::uint32_t stateCount, const Properties& properties,
                               FindStandstill findStandstill) {
  CycleFinder finder(graph, stateCount);
  std::optional<Lasso> lasso = finder.findDeadEnd(properties.termination, findStandstill);
  if (!lasso && properties.starvation) lasso = finder.findStarvation(properties.onlyWants);
  if (!lasso && properties.busyWait) lasso = finder.findBusyWait();
  return lasso;
}

}  // namespace pada::checker
