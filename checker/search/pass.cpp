#include "checker/search/pass.h"

#include <algorithm>

#include "checker/machine/wait_cycles.h"
#include "checker/search/fairness.h"
#include "support/check.h"

namespace pada::checker {
namespace {

constexpr std::uint32_t kStatesPerClaim = 32;
constexpr std::uint32_t kFewestStatesToShare = 256;
constexpr std::uint32_t kFewestStatesPerRound = 4096;
constexpr std::uint64_t kTransitionsPerReview = 256;
constexpr std::size_t kBytesToAnalyseState = 28;  // For the search for cycles.

void keepLeast(std::atomic<std::uint64_t>& least, std::uint64_t found) {
  for (std::uint64_t known = least; found < known && !least.compare_exchange_weak(known, found);) {
  }
}

}  // namespace

Pass::Pass(Machine& machine, Snapshots& snapshots, Expander& expander, const Options& options, Budget& budget)
    : machine_(machine),
      snapshots_(snapshots),
      expander_(expander),
      options_(options),
      budget_(budget),
      workers_(options.workers, [this] { expandClaimedStates(); }) {
  shared_->violation = shared_->waitCycle = kNone;
  budget.vitals().transitions = 0;
  add(snapshots.initialState(), InternTable::hashOf(snapshots.initialState()), 0);
}

std::optional<Pass::Violation> Pass::violation() const {
  const std::uint64_t found = shared_->violation;
  if (found == kNone) return std::nullopt;
  return Violation{.verdict = kVerdictsByPrecedence[found >> 32], .state = static_cast<std::uint32_t>(found)};
}

std::optional<std::uint32_t> Pass::waitCycle() const {
  if (shared_->waitCycle == kNone) return std::nullopt;
  return static_cast<std::uint32_t>(shared_->waitCycle);
}

void Pass::expandLevel() {
  for (const std::uint32_t levelEnd = stateCount(); shared_->roundEnd < levelEnd && !budget_.isExhausted();) {
    const std::uint32_t first = shared_->roundEnd;
    shared_->nextClaim = first;
    shared_->roundEnd = std::min(levelEnd, first + std::max(kFewestStatesPerRound, stateCount() / 8));
    if (shared_->roundEnd - first < kFewestStatesToShare) {
      expandClaimedStates();
    } else {
      workers_.runEverywhere([this] { review(); });
    }
    growTables();
  }
  if (options_.rules.time == Time::kOrdered && !budget_.isExhausted()) letTimePass();
  for (std::uint32_t site = 0; shared_->hasProposals && site < machine_.visibility.siteCount(); ++site) {
    if (proposed_[site] != 0) machine_.visibility.proposed.insert(site);
  }
}

// Only while no other worker is at work.
void Pass::growTables() {
  states_.growIfCrowded();
  snapshots_.pages().growIfCrowded();
  expander_.continuations().growIfCrowded();
}

// A look costs as much as there are unsettled states, so unless it can settle them it waits until they have doubled.
void Pass::letTimePass() {
  const std::uint32_t end = shared_->roundEnd;
  if (!isComplete() && end - firstUnsettled_ < 2 * unsettledAtLastLook_) return;
  const States states = findWhereTimePasses(graph_, firstUnsettled_, end);
  if (isComplete()) firstUnsettled_ = end;
  unsettledAtLastLook_ = end - firstUnsettled_;
  for (const std::uint32_t state : states) {
    const auto passesTime = [](const Edge& edge) { return edge.has(Edge::kPassesTime); };
    if (budget_.isExhausted() || std::ranges::any_of(graph_.edgesOf(state), passesTime)) continue;
    expand(state, true);
    growTables();
  }
  review();
}

// Whoever finds a state first numbers it. Any other waits the moment that this takes.
std::uint32_t Pass::add(Bytes state, std::uint32_t hash, std::uint32_t parent) {
  const auto [id, isNew] = states_.insert(state, hash, sizeof(std::uint32_t), [](char*) {});
  const std::atomic_ref successorOfNumber(*reinterpret_cast<std::uint32_t*>(states_.payload(id)));
  if (isNew) {
    const std::uint32_t number = shared_->stateCount.fetch_add(1, std::memory_order_relaxed);
    nodes_[number] = {.id = id, .parent = parent};
    successorOfNumber.store(number + 1, std::memory_order_release);
  }
  while (successorOfNumber.load(std::memory_order_acquire) == 0) kernel::relaxProcessor();
  return successorOfNumber.load(std::memory_order_relaxed) - 1;
}

void Pass::report(Verdict verdict, std::uint32_t state) {
  PADA_CHECK(verdict != Verdict::kOk, "only a violation is reported");
  const std::uint64_t precedence = std::ranges::find(kVerdictsByPrecedence, verdict) - kVerdictsByPrecedence.begin();
  keepLeast(shared_->violation, (precedence << 32) | state);
}

void Pass::review() {
  const std::size_t bytes = states_.bytesUsed() + snapshots_.pages().bytesUsed() +
                            expander_.continuations().bytesUsed() + graph_.bytesUsed(stateCount()) +
                            (stateCount() * (sizeof(Node) + kBytesToAnalyseState));
  budget_.review(stateCount(), std::exchange(unreported_, 0), bytes);
}

void Pass::expandClaimedStates() {
  for (;;) {
    const std::uint32_t first = shared_->nextClaim.fetch_add(kStatesPerClaim, std::memory_order_relaxed);
    const std::uint32_t end = std::min(first + kStatesPerClaim, shared_->roundEnd);
    for (std::uint32_t state = first; state < end && !budget_.isExhausted(); ++state) expand(state, false);
    if (first >= end || budget_.isExhausted()) break;
  }
  for (const std::uint32_t site : std::exchange(machine_.visibility.proposed, {})) {
    proposed_[site] = 1;
    shared_->hasProposals = true;
  }
  review();
}

// The successors are looked up together, so that their cache misses overlap the steps.
void Pass::expand(std::uint32_t state, bool passesTime) {
  expander_.load(bytesOfState(state));
  if (!options_.properties.allowsRaces && machine_.state.findRace()) return report(Verdict::kRace, state);
  lookForWaitCycle(state);
  successors_.clear();
  successorBytes_.clear();
  const bool canMove = expander_.expand(passesTime, [&](const Transition& transition) {
    if (transition.fault) {
      report(transition.fault->verdict, state);
    } else {
      successors_.push_back({.size = static_cast<std::uint32_t>(transition.successor.size()),
                             .hash = InternTable::hashOf(transition.successor),
                             .edge = Edge::of(transition.move, transition.flags),
                             .isOptional = transition.isOptional});
      states_.prefetch(successors_.back().hash);
      successorBytes_.append(transition.successor.data(), transition.successor.size());
    }
    if (++unreported_ == kTransitionsPerReview) review();
    return !budget_.isExhausted();
  });
  if (!canMove && !machine_.state.header().hasFinished) report(Verdict::kDeadlock, state);

  // An optional transition adds a state, but no cycle and no way out of one.
  edges_.clear();
  for (const char* bytes = successorBytes_.data(); Successor & successor : successors_) {
    successor.edge.target = add({std::exchange(bytes, bytes + successor.size), successor.size}, successor.hash, state);
    if (!successor.isOptional) edges_.push_back(successor.edge);
  }
  if (!canMove) return;
  addNotes();
  graph_.setEdges(state, edges_);
}

// Where an abort might free the tasks, only the whole graph can tell.
void Pass::lookForWaitCycle(std::uint32_t state) {
  if (machine_.program.abortsTasks || shared_->waitCycle.load(std::memory_order_relaxed) < state) return;
  const auto isTrapped = [&](std::uint32_t task) { return !mayBeInterrupted(machine_.state, task); };
  if (!findWaitCycle(machine_.state, isTrapped).empty()) keepLeast(shared_->waitCycle, state);
}

void Pass::addNotes() {
  const Properties& properties = options_.properties;
  const bool isOrdered = options_.rules.time == Time::kOrdered;
  if (!properties.starvation && !properties.busyWait && !isOrdered) return;
  const State& state = machine_.state;
  earliest_.clear();
  state.addLaterMoves(earliest_);
  for (std::uint16_t task = 0; task < state.taskCount(); ++task) {
    const Slot& slot = state.slot(task);
    if (!slot.isLive()) continue;
    unsigned flags = (slot.wants ? Edge::kWants : 0) | (slot.isLockedOut() ? Edge::kIsLockedOut : 0);
    if (properties.starvation && state.isWaiting(task)) flags |= Edge::kWaits;
    if (properties.busyWait && !slot.task().isDaemon) flags |= Edge::kIsLive;
    if (flags != 0) edges_.push_back(Edge::of({.task = task}, flags | Edge::kIsNote));
    for (Move move{.task = task}; const kernel::Timer* timer : slot.armedTimers()) {
      ++move.timer;
      if (!isOrdered || timer->key == kernel::kEndOfTime) continue;
      const bool isEarliest = std::ranges::find(earliest_, move) != earliest_.end();
      edges_.push_back(Edge::of(move, Edge::kIsNote | Edge::kIsArmed | (isEarliest ? Edge::kIsEarliest : 0)));
    }
  }
}

}  // namespace pada::checker
