#include "checker/search/expander.h"

namespace pada::checker {
namespace {

constexpr unsigned kPairCacheBits = 14;

}  // namespace

Expander::Expander(Machine& machine, Snapshots& snapshots, const std::vector<bool>& isExact)
    : machine_(machine), snapshots_(snapshots), continuations_(machine, isExact), comparedPairs_(1U << kPairCacheBits) {
  machine.keeper = &continuations_;
}

// No task has synchronized since its trailing accesses, so all of them could still be under way in this state.
void Expander::compareTrailingAccesses() {
  trailing_.clear();
  for (std::uint32_t task = 0; task < machine_.memory.taskCount(); ++task) {
    const Id continuation = machine_.slot(task).continuation;
    const Id footprint = continuation != 0 ? continuations_.footprintOf(continuation) : 0;
    if (footprint == 0) continue;
    for (const Trailing& other : trailing_) {
      const std::uint64_t pair = (std::uint64_t{other.footprint} << 32) | footprint;
      if (std::exchange(comparedPairs_[(pair * 0x9E3779B97F4A7C15) >> (64 - kPairCacheBits)], pair) == pair) continue;
      proposeConflicts(continuations_.accessesOf(other.footprint), continuations_.accessesOf(footprint),
                       machine_.proposed);
    }
    trailing_.push_back({task, footprint});
  }
}

// An operation overlaps the others' trailing accesses, and the other operations that can start in the same state.
void Expander::compareEnclosedAccesses(std::uint32_t task, const Footprint& enclosed) {
  std::set<std::uint32_t>& proposed = machine_.proposed;
  for (const Trailing& other : trailing_) {
    if (other.task != task) proposeConflicts(enclosed, continuations_.accessesOf(other.footprint), proposed);
  }
  proposeConflicts(enclosed, enclosedByOthers_, proposed);
  enclosedByMover_.insert(enclosedByMover_.end(), enclosed.begin(), enclosed.end());
}

bool Expander::make(Move move, llvm::function_ref<bool(const Transition&)> visit) {
  do {
    const StepResult& result = machine_.step(move, choices_);
    Snapshots::Capture capture{};
    const bool spins = result.hasLooped && machine_.slot(move.task).phase == Phase::kPaused;
    if (result.fault) {
      snapshots_.undo();
    } else {
      for (const StepResult::Run& run : result.runs) continuations_.save(run.task, run.trailing);
      capture = snapshots_.capture(move.task);
      if (!result.enclosed.empty()) compareEnclosedAccesses(move.task, result.enclosed);
    }
    const bool changesSharedState = capture.hasChangedOthers || result.sharesOwnFrames;
    onlySpins_ = onlySpins_ && spins && !changesSharedState;
    if (!visit({move, choices_, result.fault, capture.state, result.prints, changesSharedState})) {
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

bool Expander::expand(llvm::function_ref<bool(const Transition&)> visit) {
  compareTrailingAccesses();
  enclosedByOthers_.clear();
  enclosedByMover_.clear();
  onlySpins_ = true;
  moves_.clear();
  machine_.addMoves(moves_);
  std::size_t next = 0;
  const auto makeAll = [&] {
    while (next < moves_.size()) {
      if (!make(moves_[next++], visit)) return false;
    }
    return true;
  };
  // Ordered time passes only while no task has anything to do but go round a loop.
  if (makeAll() && onlySpins_) {
    machine_.addLaterMoves(moves_);
    makeAll();
  }
  return !moves_.empty();
}

}  // namespace pada::checker
