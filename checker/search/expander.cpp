#include "checker/search/expander.h"

namespace pada::checker {
namespace {

constexpr unsigned kPairCacheBits = 14;

}  // namespace

Expander::Expander(Machine& machine, Snapshots& snapshots, const std::vector<bool>& isExact)
    : machine_(machine),
      snapshots_(snapshots),
      continuations_(machine, isExact),
      sharedData_(machine, snapshots, continuations_),
      comparedPairs_(1U << kPairCacheBits) {
  machine.stepper.keeper = &continuations_;
}

// No task has synchronized since its trailing accesses, so all of them could still be under way in this state.
void Expander::compareTrailingAccesses() {
  footprints_.clear();
  trailing_.clear();
  for (std::uint32_t task = 0; task < machine_.state.taskCount(); ++task) {
    const Id continuation = machine_.state.slot(task).continuation;
    const Id footprint = footprints_.emplace_back(continuation != 0 ? continuations_.footprintOf(continuation) : 0);
    if (footprint == 0) continue;
    for (const Id other : trailing_) {
      const std::uint64_t pair = (std::uint64_t{other} << 32) | footprint;
      if (std::exchange(comparedPairs_[(pair * 0x9E3779B97F4A7C15) >> (64 - kPairCacheBits)], pair) == pair) continue;
      proposeConflicts(continuations_.accessesOf(other), continuations_.accessesOf(footprint), HandOvers::kOrder,
                       machine_.visibility.proposed);
    }
    trailing_.push_back(footprint);
  }
}

// The trailing accesses were made first, so only their own hand-overs can order them.
void Expander::compareWithTrailingAccesses(Accesses accesses) {
  if (accesses.empty()) return;
  for (const Id footprint : trailing_) {
    proposeConflicts(continuations_.accessesOf(footprint), accesses, HandOvers::kOrderOnlyLeftFirst,
                     machine_.visibility.proposed);
  }
}

void Expander::compareAccessesOfStep(Move move, const StepResult& result) {
  const AccessLog& log = machine_.log;
  std::set<std::uint32_t>& proposed = machine_.visibility.proposed;
  // An operation overlaps the others' trailing accesses, and the other operations that can start in the same state.
  compareWithTrailingAccesses(log.enclosed());
  proposeConflicts(log.enclosed(), enclosedByOthers_, HandOvers::kDoNotOrder, proposed);
  enclosedByMover_.insert(enclosedByMover_.end(), log.enclosed().begin(), log.enclosed().end());
  compareWithTrailingAccesses(log.invariantReads());
  for (const std::uint32_t runner : result.runners) {
    if (!machine_.state.slot(runner).isLive()) compareLastAccesses(runner, result);
  }
  // What a woken task did before it parked is about to be forgotten, or to pass for having come after the wake.
  for (const std::uint32_t woken : result.woken) {
    if (move == Move{.task = static_cast<std::uint16_t>(woken)}) continue;
    if (woken >= footprints_.size() || footprints_[woken] == 0) continue;
    for (const std::uint32_t runner : result.runners) {
      proposeConflicts(continuations_.accessesOf(footprints_[woken]), log.trailingOf(runner),
                       HandOvers::kOrderOnlyLeftFirst, proposed);
    }
  }
}

// An ended task has no continuation to keep its last accesses, so they meet the others' trailing accesses now.
void Expander::compareLastAccesses(std::uint32_t ended, const StepResult& result) {
  const AccessLog& log = machine_.log;
  if (log.trailingOf(ended).empty()) return;
  for (std::uint32_t task = 0; task < machine_.state.taskCount(); ++task) {
    Accesses trailing = log.trailingOf(task);
    const bool hasRun = std::ranges::find(result.runners, task) != result.runners.end();
    if (!hasRun && task < footprints_.size() && footprints_[task] != 0) {
      trailing = continuations_.accessesOf(footprints_[task]);
    }
    proposeConflicts(trailing, log.trailingOf(ended), HandOvers::kOrder, machine_.visibility.proposed);
  }
}

unsigned Expander::flagsOf(const StepResult& result) {
  unsigned flags = (result.endsDelay ? Edge::kEndsDelay : 0) | (result.rests ? Edge::kRests : 0);
  if (result.prints || !result.woken.empty() || result.abortsAnother) {
    for (const std::uint32_t task : result.runners) machine_.state.slot(task).unfinishedChanges = 0;
    return flags | (result.prints ? Edge::kPrints : Edge::kChangesSharedState);
  }
  const bool changesData = !result.runners.empty() && sharedData_.settleChanges(result.runners.front());
  return flags | (changesData ? Edge::kChangesSharedState : 0);
}

bool Expander::make(Move move, unsigned flags, bool isOptional, Visit visit) {
  do {
    const StepResult& result = machine_.step(move, choices_);
    Transition transition{.move = move, .choices = choices_, .fault = result.fault, .isOptional = isOptional};
    if (result.fault) {
      snapshots_.undo();
    } else {
      transition.flags = flags | flagsOf(result);
      for (const std::uint32_t task : result.runners) continuations_.save(task);
      transition.successor = snapshots_.capture();
      compareAccessesOfStep(move, result);
    }
    if (!visit(transition)) {
      choices_ = {};
      return false;
    }
  } while (choices_.advance());
  if (!enclosedByMover_.empty()) {
    enclosedByOthers_.insert(enclosedByOthers_.end(), enclosedByMover_.begin(), enclosedByMover_.end());
    enclosedByMover_.clear();
    normalize(enclosedByOthers_);
  }
  return true;
}

bool Expander::expand(bool passesTime, Visit visit) {
  compareTrailingAccesses();
  enclosedByOthers_.clear();
  enclosedByMover_.clear();
  const State& state = machine_.state;
  moves_.clear();
  state.addMoves(moves_);
  const std::size_t firstLater = moves_.size();
  if (moves_.empty() || passesTime) state.addLaterMoves(moves_);
  const std::size_t endOfLater = moves_.size();
  if (moves_.empty()) state.addRest(moves_);
  const std::size_t firstOptional = moves_.size();
  state.addOptionalMoves(moves_);
  for (std::size_t index = 0; index < moves_.size(); ++index) {
    const bool isLater = index >= firstLater && index < endOfLater;
    if (!make(moves_[index], isLater ? Edge::kPassesTime : 0, index >= firstOptional, visit)) break;
  }
  return firstOptional != 0;
}

}  // namespace pada::checker
