// The search for fair cycles, on graphs written by hand and against a search of every set of states in random ones.
#include "checker/search/cycles.h"

#include <gmock/gmock.h>

#include <random>

#include "checker/search/fairness.h"

namespace pada::checker {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;
using Edges = std::vector<std::vector<Edge>>;  // By state.

constexpr unsigned kWorks = Edge::kChangesSharedState;

Edge moves(std::uint16_t task, std::uint32_t target, unsigned flags = kWorks) {
  return Edge::of({task}, flags, target);
}
Edge fires(std::uint16_t task, std::uint8_t timer, std::uint32_t target) {
  return Edge::of({task, timer}, kWorks | Edge::kEndsDelay, target);
}
Edge note(std::uint16_t task, unsigned flags, std::uint8_t timer = 0) {
  return Edge::of({task, timer}, flags | Edge::kIsNote);
}

class Cycles : public ::testing::Test {
 protected:
  void set(const Edges& edges) {
    count = static_cast<std::uint32_t>(edges.size());
    for (std::uint32_t state = 0; state < count; ++state) graph.setEdges(state, edges[state]);
  }
  std::optional<Lasso> find(const Edges& edges, Properties properties, std::optional<Standstill> standstill = {}) {
    set(edges);
    return findLasso(graph, count, properties, [&](std::uint32_t, const TaskSet&) { return standstill; });
  }
  Verdict verdict(const Edges& edges, Properties properties, std::optional<Standstill> standstill = {}) {
    return find(edges, properties, standstill).value_or(Lasso{Verdict::kOk}).verdict;
  }

  Graph graph;
  std::uint32_t count = 0;
};

TEST_F(Cycles, SpinningIsStuckOnlyIfThereIsNoWayOut) {
  EXPECT_EQ(verdict({{moves(0, 1)}, {moves(0, 1, 0)}}, {}), Verdict::kStuck);
  EXPECT_EQ(verdict({{moves(0, 0, 0), moves(1, 1, 0)}, {}}, {.termination = true}), Verdict::kOk);
  EXPECT_EQ(verdict({{moves(0, 0, Edge::kPrints)}}, {}), Verdict::kOk);
  EXPECT_EQ(verdict({{moves(0, 0, Edge::kPrints)}}, {.termination = true}), Verdict::kStuck);
}

TEST_F(Cycles, AStandstillIsADeadlockUnlessTheOthersOnlySpin) {
  constexpr Standstill kCall{.task = 1, .isInCycle = false};
  EXPECT_EQ(verdict({{moves(0, 0, Edge::kPrints)}}, {}, kCall), Verdict::kDeadlock);
  EXPECT_EQ(verdict({{moves(0, 0, Edge::kEndsDelay)}}, {}, kCall), Verdict::kDeadlock);
  EXPECT_EQ(verdict({{moves(0, 0, 0)}}, {}, kCall), Verdict::kStuck);
  EXPECT_EQ(verdict({{moves(0, 0, 0)}}, {}, Standstill{.task = 1, .isInCycle = true}), Verdict::kDeadlock);
}

TEST_F(Cycles, EachTimerIsOwedItsEnd) {
  const Edge waits = note(0, Edge::kWaits);
  const Edges inner{{fires(0, 2, 0), fires(0, 1, 1), waits}, {}};
  EXPECT_EQ(verdict(inner, {.starvation = true}), Verdict::kOk);
  const Edges rearmed{{moves(1, 1), fires(1, 1, 2), waits}, {moves(1, 0), waits}, {}};
  EXPECT_EQ(verdict(rearmed, {.starvation = true}), Verdict::kStarvation);
}

TEST_F(Cycles, TimePassesOnlyWhereTheTasksCanGoOnWithoutIt) {
  const Edge armed = note(0, Edge::kIsArmed | Edge::kIsEarliest, 1);
  // Task 2 has a step to make first. Then task 1 counts to two, and spins.
  set({{moves(1, 0), moves(2, 1), armed}, {moves(1, 2), armed}, {moves(1, 3), armed}, {moves(1, 2), armed}});
  EXPECT_THAT(findWhereTimePasses(graph, 0, count), ElementsAre(2, 3));
  EXPECT_THAT(findWhereTimePasses(graph, 0, 3), IsEmpty());

  // Task 1's timeout is set afresh in each round, so it is the other that comes.
  const Edge brief = note(1, Edge::kIsArmed | Edge::kIsEarliest, 1);
  set({{moves(1, 1), armed}, {moves(2, 0), brief, note(0, Edge::kIsArmed, 1)}});
  EXPECT_THAT(findWhereTimePasses(graph, 0, count), ElementsAre(0));
}

// ---- Random graphs. A set of states is a bit mask, and task 0 is the one that may starve.

constexpr std::uint32_t kStates = 6;
constexpr std::array<Move, 4> kActors = {{{1}, {2}, {2, 1}, {2, 2}}};

Edges randomGraph(std::mt19937& random) {
  Edges edges(kStates);
  for (std::vector<Edge>& own : edges) {
    for (const Move actor : kActors) {
      while (random() % 5 < 2) own.push_back(Edge::of(actor, kWorks, random() % kStates));
      const bool canMove = std::ranges::any_of(own, [&](const Edge& edge) { return edge.move() == actor; });
      if (!canMove && actor.timer == 0 && random() % 4 == 0) own.push_back(note(actor.task, Edge::kIsLockedOut));
    }
    if (random() % 4 != 0) own.push_back(note(0, Edge::kWaits));
  }
  return edges;
}

template <typename Test>
unsigned statesWith(const Edges& edges, Test test) {
  unsigned states = 0;
  for (std::uint32_t state = 0; state < kStates; ++state) states |= std::ranges::any_of(edges[state], test) << state;
  return states;
}

bool isIn(unsigned states, const Edge& edge) { return !edge.has(Edge::kIsNote) && (states >> edge.target & 1U) != 0; }

// Of an endless run that visits just these states, and in which `hasMoved` says who moves.
template <typename HasMoved>
bool starvesFairly(const Edges& edges, unsigned states, HasMoved hasMoved) {
  if ((states & ~statesWith(edges, [](const Edge& edge) { return edge.has(Edge::kWaits); })) != 0) return false;
  return std::ranges::all_of(kActors, [&](Move actor) {
    const auto where = [&](auto test) {
      return states & statesWith(edges, [&](const Edge& edge) { return edge.move() == actor && test(edge); });
    };
    const unsigned enabled = where([](const Edge& edge) { return !edge.has(Edge::kIsNote); });
    const unsigned lockedOut = where([](const Edge& edge) { return edge.has(Edge::kIsLockedOut); });
    return hasMoved(actor) || enabled == 0 || (enabled != states && lockedOut == 0);
  });
}

bool isStronglyConnected(const Edges& edges, unsigned states) {
  for (std::uint32_t from = 0; from < kStates; ++from) {
    unsigned reached = 0;
    for (std::uint32_t step = 0; step < kStates * kStates; ++step) {
      const std::uint32_t state = step % kStates;
      if (state != from && (reached >> state & 1U) == 0) continue;
      for (const Edge& edge : edges[state]) reached |= isIn(states, edge) ? 1U << edge.target : 0;
    }
    if ((states >> from & 1U) != 0 && reached != states) return false;
  }
  return true;
}

bool anySetStarves(const Edges& edges) {
  for (unsigned states = 1; states < 1U << kStates; ++states) {
    const auto movesInside = [&](Move actor) {
      return (states & statesWith(edges, [&](const Edge& edge) { return edge.move() == actor && isIn(states, edge); }));
    };
    if (isStronglyConnected(edges, states) && starvesFairly(edges, states, movesInside)) return true;
  }
  return false;
}

// In a real graph, a task that is locked out somewhere on a cycle and does not move is at that lock all the way round.
void lockOutWhereverDisabled(Edges& edges) {
  for (const std::uint16_t task : {1, 2}) {
    const auto isLockedOut = [&](const Edge& edge) { return edge.task == task && edge.has(Edge::kIsLockedOut); };
    if (statesWith(edges, isLockedOut) == 0) continue;
    for (std::vector<Edge>& own : edges) {
      if (std::ranges::none_of(own, [&](const Edge& edge) { return edge.move() == Move{task}; })) {
        own.push_back(note(task, Edge::kIsLockedOut));
      }
    }
  }
}

TEST_F(Cycles, FindsStarvationExactlyWhenSomeSetOfStatesIsFair) {
  std::mt19937 random(1);
  int found = 0;
  constexpr int kGraphs = 1500;
  for (int round = 0; round < kGraphs; ++round) {
    SCOPED_TRACE(round);
    Edges edges = randomGraph(random);
    lockOutWhereverDisabled(edges);
    for (std::vector<Edge>& own : edges) {  // The end of the program has no notes either.
      if (std::ranges::all_of(own, [](const Edge& edge) { return edge.has(Edge::kIsNote); })) own.clear();
    }
    const std::optional<Lasso> lasso = find(edges, {.starvation = true});
    ASSERT_EQ(lasso.has_value(), anySetStarves(edges));
    if (!lasso) continue;
    ++found;

    unsigned visited = 0;
    std::uint32_t state = lasso->entry;
    for (const Edge& step : lasso->loop) {
      const auto isStep = [&](const Edge& edge) { return edge.move() == step.move() && isIn(1U << step.target, edge); };
      ASSERT_TRUE(std::ranges::any_of(edges[state], isStep));
      state = step.target;
      visited |= 1U << state;
    }
    ASSERT_EQ(state, lasso->entry);
    ASSERT_NE(visited, 0);
    ASSERT_TRUE(
        starvesFairly(edges, visited, [&](Move actor) { return std::ranges::count(lasso->loop, actor, &Edge::move); }));
  }
  EXPECT_GT(found, kGraphs / 5);
  EXPECT_LT(found, kGraphs - (kGraphs / 10));
}

}  // namespace
}  // namespace pada::checker
