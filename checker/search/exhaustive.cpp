// Breadth-first search, a level at a time. Whatever a level brings is acted on only when it is complete, so neither
// the verdict nor the number of states depends on how the workers shared it.
//
// A state stores only its parent. The steps of a counterexample are found by expanding the states on its path again.
#include <fmt/core.h>

#include <algorithm>
#include <memory>

#include "checker/search/budget.h"
#include "checker/search/cycles.h"
#include "checker/search/expander.h"
#include "checker/search/search.h"
#include "checker/search/workers.h"
#include "codegen/target.h"

namespace pada::checker {
namespace {

constexpr std::uint32_t kStatesPerClaim = 32;
constexpr std::uint32_t kFewestStatesToShare = 256;
constexpr std::uint32_t kFewestStatesPerRound = 4096;
constexpr std::uint64_t kTransitionsPerReview = 256;
constexpr std::uint64_t kNoViolation = ~std::uint64_t{0};

// One search from the initial state, with the visible sites and the footprints known so far.
class Pass {
 public:
  Pass(Machine& machine, Snapshots& snapshots, Expander& expander, const Options& options, Budget& budget)
      : machine_(machine),
        snapshots_(snapshots),
        expander_(expander),
        options_(options),
        budget_(budget),
        workers_(options.workers, [this] { expandClaimedStates(); }) {
    shared_->violation = kNoViolation;
    add(snapshots.initialState(), InternTable::hashOf(snapshots.initialState()), 0);
  }

  [[nodiscard]] std::uint32_t stateCount() const { return shared_->stateCount; }
  [[nodiscard]] bool isComplete() const { return shared_->roundEnd == stateCount(); }
  [[nodiscard]] bool hasViolation() const { return verdict() < Verdict::kIncomplete; }

  // The tables can grow only between rounds.
  void expandLevel() {
    for (const std::uint32_t levelEnd = stateCount(); shared_->roundEnd < levelEnd && !budget_.isExhausted();) {
      const std::uint32_t first = shared_->roundEnd;
      shared_->nextClaim = first;
      shared_->roundEnd = std::min(levelEnd, first + std::max(kFewestStatesPerRound, stateCount() / 8));
      shared_->roundEnd - first < kFewestStatesToShare ? expandClaimedStates()
                                                       : workers_.runEverywhere([this] { review(); });
      states_.growIfCrowded();
      snapshots_.pages().growIfCrowded();
      expander_.continuations().growIfCrowded();
    }
  }

  // Only a conflict among exact sites makes them visible. False if none was proposed.
  bool refineProposedSites(std::vector<bool>& isExact) {
    for (std::uint32_t site = 0; shared_->hasProposals && site < machine_.isVisible.size(); ++site) {
      if (proposed_[site] != 0) machine_.proposed.insert(site);
    }
    if (std::ranges::all_of(machine_.proposed, [&](std::uint32_t site) { return isExact[site]; })) {
      return machine_.showProposedSites();
    }
    for (const std::uint32_t site : std::exchange(machine_.proposed, {})) isExact[site] = true;
    return true;
  }

  Finding conclude() {
    Finding finding{.states = stateCount(), .transitions = shared_->transitions};
    if (!hasViolation() && budget_.isExhausted()) {
      finding.verdict = Verdict::kIncomplete;
      finding.reason = budget_.reason();
    } else if (verdict() != Verdict::kOk) {
      finding.verdict = verdict();
      finding.schedule = scheduleToViolation();
    } else if (std::optional<Lasso> lasso = findLassoInGraph()) {
      finding.verdict = lasso->verdict;
      finding.reason = lasso->reason;
      finding.schedule = scheduleRound(*lasso);
    }
    return finding;
  }

 private:
  struct Node {
    Id id;
    std::uint32_t parent;
  };
  struct Progress {
    alignas(64) std::atomic<std::uint32_t> stateCount;
    alignas(64) std::atomic<std::uint32_t> nextClaim;
    std::uint32_t roundEnd;
    std::atomic<bool> hasProposals;
    std::atomic<std::uint64_t> transitions;
    std::atomic<std::uint64_t> violation;  // The verdict above the number of the state; the least is kept.
  };
  struct Successor {
    std::uint32_t size;
    std::uint32_t hash;
  };

  [[nodiscard]] Verdict verdict() const {
    return shared_->violation == kNoViolation ? Verdict::kOk : static_cast<Verdict>(shared_->violation >> 32);
  }
  [[nodiscard]] Bytes bytesOfState(std::uint32_t state) const { return states_.key(nodes_[state].id); }
  [[nodiscard]] std::uint32_t& numberOf(Id id) const { return *reinterpret_cast<std::uint32_t*>(states_.payload(id)); }

  Id add(Bytes state, std::uint32_t hash, std::uint32_t parent) {
    const auto [id, isNew] = states_.insert(state, hash, sizeof(std::uint32_t), [](char*) {});
    if (isNew) {
      numberOf(id) = shared_->stateCount.fetch_add(1, std::memory_order_relaxed);
      nodes_[numberOf(id)] = {id, parent};
    }
    return id;
  }

  void report(Verdict verdict, std::uint32_t state) {
    const std::uint64_t found = (std::uint64_t{static_cast<std::uint8_t>(verdict)} << 32) | state;
    for (std::uint64_t known = shared_->violation; found < known;) {
      if (shared_->violation.compare_exchange_weak(known, found)) break;
    }
  }

  void review() {
    const std::size_t perState = sizeof(Node) + (graph_.allEdges().empty() ? 0 : 3 * sizeof(std::uint64_t));
    budget_.review({.states = stateCount(),
                    .transitions = shared_->transitions += std::exchange(unreported_, 0),
                    .bytes = states_.bytesUsed() + snapshots_.pages().bytesUsed() +
                             expander_.continuations().bytesUsed() + graph_.allEdges().size_bytes() +
                             (stateCount() * perState)});
  }

  void expandClaimedStates() {
    for (;;) {
      const std::uint32_t first = shared_->nextClaim.fetch_add(kStatesPerClaim, std::memory_order_relaxed);
      const std::uint32_t end = std::min(first + kStatesPerClaim, shared_->roundEnd);
      for (std::uint32_t state = first; state < end && !budget_.isExhausted(); ++state) expand(state);
      if (first >= end || budget_.isExhausted()) break;
    }
    for (const std::uint32_t site : std::exchange(machine_.proposed, {})) {
      proposed_[site] = 1;
      shared_->hasProposals = true;
    }
    review();
  }

  // The successors are looked up together, so that their cache misses overlap the steps.
  void expand(std::uint32_t state) {
    expander_.load(bytesOfState(state));
    if (!options_.properties.allowsRaces && machine_.findRace()) return report(Verdict::kRace, state);
    edges_.clear();
    successors_.clear();
    successorBytes_.clear();
    const bool canMove = expander_.expand([&](const Transition& transition) {
      if (transition.fault) {
        report(transition.fault->verdict, state);
      } else {
        const auto flags = static_cast<std::uint8_t>((transition.prints ? Edge::kPrints : 0) |
                                                     (transition.changesSharedState ? Edge::kChangesSharedState : 0));
        edges_.push_back({0, transition.move.task, transition.move.timer, flags});
        successors_.push_back(
            {static_cast<std::uint32_t>(transition.successor.size()), InternTable::hashOf(transition.successor)});
        states_.prefetch(successors_.back().hash);
        successorBytes_.append(transition.successor.data(), transition.successor.size());
      }
      if (++unreported_ == kTransitionsPerReview) review();
      return !budget_.isExhausted();
    });
    if (!canMove && !machine_.header().hasFinished) report(Verdict::kDeadlock, state);
    const char* bytes = successorBytes_.data();
    for (std::size_t i = 0; i < successors_.size(); bytes += successors_[i++].size) {
      edges_[i].target = add({bytes, successors_[i].size}, successors_[i].hash, state);
    }
    if (canMove) keepEdges(state);
  }

  void keepEdges(std::uint32_t state) {
    const Properties& properties = options_.properties;
    if (!needsWholeGraph(properties) && std::ranges::any_of(edges_, &Edge::flags)) return;
    const bool needsNotes = properties.starvation || properties.busyWait;
    for (std::uint16_t task = 0; needsNotes && task < machine_.memory.taskCount(); ++task) {
      const Slot& slot = machine_.slot(task);
      if (!slot.isLive()) continue;
      const auto flags =
          static_cast<std::uint8_t>((machine_.isWaiting(task) ? Edge::kWaits : 0) | (slot.wants ? Edge::kWants : 0) |
                                    (slot.isLockedOut() ? Edge::kIsLockedOut : 0) |
                                    (properties.busyWait && !slot.task().isDaemon ? Edge::kIsLive : 0));
      if (flags != 0) edges_.push_back({0, task, 0, static_cast<std::uint8_t>(flags | Edge::kIsNote)});
    }
    graph_.add(state, edges_);
  }

  // Until now a target was a state's entry in the table, whose number its finder might not yet have written.
  std::optional<Lasso> findLassoInGraph() {
    for (Edge& edge : graph_.allEdges()) {
      if (!edge.has(Edge::kIsNote)) edge.target = numberOf(edge.target);
    }
    return findLasso(graph_, stateCount(), options_.properties);
  }

  Step findStep(std::uint32_t from, llvm::function_ref<bool(const Transition&)> isWanted) {
    std::optional<Step> step;
    expander_.load(bytesOfState(from));
    expander_.expand([&](const Transition& transition) {
      if (isWanted(transition)) step = {transition.move, transition.choices.taken()};
      return !step;
    });
    if (!step) throw codegen::BuildError(kUnrepeatable);
    return *step;
  }

  Schedule scheduleTo(std::uint32_t state) {
    Schedule schedule{.visibleSites = machine_.visibleSites()};
    for (; state != 0; state = nodes_[state].parent) {
      schedule.steps.push_back(findStep(nodes_[state].parent, [&](const Transition& transition) {
        return std::ranges::equal(transition.successor, bytesOfState(state));
      }));
    }
    std::ranges::reverse(schedule.steps);
    return schedule;
  }

  Schedule scheduleToViolation() {
    const auto state = static_cast<std::uint32_t>(shared_->violation);
    Schedule schedule = scheduleTo(state);
    if (verdict() != Verdict::kRace && verdict() != Verdict::kDeadlock) {
      schedule.steps.push_back(findStep(state, [&](const Transition& transition) {
        return transition.fault && transition.fault->verdict == verdict();
      }));
    }
    return schedule;
  }

  Schedule scheduleRound(const Lasso& lasso) {
    Schedule schedule = scheduleTo(lasso.entry);
    schedule.loopStart = schedule.steps.size();
    schedule.culprit = lasso.culprit;
    std::uint32_t state = lasso.entry;
    for (const Edge& edge : lasso.loop) {
      schedule.steps.push_back(findStep(std::exchange(state, edge.target), [&](const Transition& transition) {
        return transition.move == edge.move() && std::ranges::equal(transition.successor, bytesOfState(edge.target));
      }));
    }
    return schedule;
  }

  Machine& machine_;
  Snapshots& snapshots_;
  Expander& expander_;
  const Options& options_;
  Budget& budget_;
  InternTable states_;
  Shared<Node> nodes_{Graph::kMostStates};
  Graph graph_;
  Shared<Progress> shared_;
  Shared<std::atomic<std::uint8_t>> proposed_{machine_.isVisible.size()};
  Workers workers_;

  // Each worker's own.
  std::uint64_t unreported_ = 0;
  std::vector<Edge> edges_;
  std::vector<Successor> successors_;
  std::string successorBytes_;
};

}  // namespace

// A footprint that grows late may conflict in states already passed, so the search is made again. Unless it is
// complete, that waits until it is twice as large as the last time, which bounds the work lost.
Finding searchExhaustively(Machine& machine, Snapshots& snapshots, const Options& options) {
  Budget budget(options.limits);
  std::vector<bool> isExact(machine.isVisible.size());
  std::optional<Expander> expander(std::in_place, machine, snapshots, isExact);
  for (std::uint64_t statesLost = 0;;) {
    bool hasNewSites = false;
    {
      Pass pass(machine, snapshots, *expander, options, budget);
      for (bool isStale = false;;) {
        pass.expandLevel();
        isStale = expander->continuations().settle() || isStale;
        if (budget.isExhausted()) return pass.conclude();
        hasNewSites = pass.refineProposedSites(isExact);
        if (hasNewSites) break;
        if (pass.hasViolation() || (pass.isComplete() && !isStale)) return pass.conclude();
        if (isStale && (pass.isComplete() || pass.stateCount() >= 2 * statesLost)) break;
      }
      statesLost = hasNewSites ? 0 : pass.stateCount();
    }
    if (hasNewSites) expander.emplace(machine, snapshots, isExact);
  }
}

}  // namespace pada::checker
