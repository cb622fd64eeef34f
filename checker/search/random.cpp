// Random schedules, with no states kept. A schedule depends on its seed alone: each learns afresh which accesses
// conflict, starting again when it finds one. Of the seeds that fail, the lowest is reported.
#include <fmt/core.h>
#include <llvm/ADT/DenseMap.h>
#include <llvm/Support/xxhash.h>

#include <algorithm>

#include "checker/machine/wait_cycles.h"
#include "checker/search/search.h"
#include "checker/search/workers.h"

namespace pada::checker {
namespace {

constexpr std::uint64_t kStepsPerReview = 256;

// With ordered time: notices that the tasks are going round and round, so that time must pass.
class SpinDetector {
 public:
  explicit SpinDetector(const Machine& machine) : machine_(machine) {}

  void reset() {
    firstSeen_.clear();
    lastMoved_.clear();
    steps_ = 0;
  }
  void noteMove(Move move) { lastMoved_[move.task] = ++steps_; }

  // The state has been seen before, and every task that can move has moved since.
  bool isSpinning(const std::vector<Move>& moves) {
    constexpr std::uint64_t kStepsBeforeLooking = 100;
    if (steps_ < kStepsBeforeLooking) return false;
    const std::uint64_t then = firstSeen_.try_emplace(hashOfState() >> 1, steps_).first->second;
    return std::ranges::all_of(moves, [&](Move move) { return lastMoved_.lookup(move.task) > then; });
  }

 private:
  std::uint64_t hashOfState() {
    const State& state = machine_.state;
    words_.clear();
    for (std::uint32_t region = 0; region < Memory::taskRegion(state.taskCount()); ++region) {
      words_.push_back(llvm::xxh3_64bits(llvm::StringRef(state.memory.region(region), state.memory.extent(region))));
    }
    for (std::uint32_t task = 0; task < state.taskCount(); ++task) {
      if (state.slot(task).isLive() && state.slot(task).phase != Phase::kStarting) {
        machine_.program.describeFrames(machine_.stepper.fiber(task).frame, words_);
      }
    }
    return llvm::xxh3_64bits(llvm::StringRef(bytesOf(words_).data(), bytesOf(words_).size()));
  }

  const Machine& machine_;
  llvm::DenseMap<std::uint64_t, std::uint64_t> firstSeen_;
  llvm::DenseMap<std::uint32_t, std::uint64_t> lastMoved_;
  std::uint64_t steps_ = 0;
  std::vector<std::uint64_t> words_;
};

class Sampler {
 public:
  Sampler(Machine& machine, Snapshots& snapshots, const Options& options, Budget& budget)
      : machine_(machine), snapshots_(snapshots), options_(options), budget_(budget), spins_(machine) {}

  Finding run() {
    const Sampling& sampling = options_.sampling;
    shared_->firstFailure = sampling.schedules;
    Workers(options_.workers, [this] { tryClaimedSeeds(); }).runEverywhere([] {});
    Finding finding{.verdict = Verdict::kIncomplete,
                    .transitions = budget_.vitals().transitions,
                    .schedules = budget_.vitals().schedules};
    if (shared_->firstFailure != sampling.schedules) {
      finding.seed = sampling.firstSeed + shared_->firstFailure;
      isLimited_ = false;
      finding.verdict = trySeed(*finding.seed);
      if (finding.verdict == Verdict::kOk) throw Unfinished(kUnrepeatable);
      finding.schedule = {.visibleSites = machine_.visibility.visibleSites(), .steps = steps_, .culprit = culprit_};
    } else if (budget_.isExhausted()) {
      finding.reason = budget_.reason();
    } else {
      finding.reason = fmt::format("no violation in the random schedules with seeds {} .. {}", sampling.firstSeed,
                                   sampling.firstSeed + sampling.schedules - 1);
    }
    return finding;
  }

 private:
  struct Progress {
    std::atomic<std::uint64_t> nextClaim;
    std::atomic<std::uint64_t> firstFailure;
  };
  struct Recent {
    Footprint trailing;
    Footprint enclosed;
  };

  void review() { budget_.review(0, std::exchange(unreported_, 0), 0); }

  void tryClaimedSeeds() {
    for (std::uint64_t index = 0; !budget_.isExhausted() && (index = shared_->nextClaim++) < shared_->firstFailure;) {
      const bool fails = trySeed(options_.sampling.firstSeed + index) != Verdict::kOk;
      for (std::uint64_t known = shared_->firstFailure; fails && index < known;) {
        if (shared_->firstFailure.compare_exchange_weak(known, index)) break;
      }
      if (!budget_.isExhausted()) budget_.countSchedule();
      review();
    }
  }

  Verdict trySeed(std::uint64_t seed) {
    machine_.visibility.forget();
    for (;;) {
      if (const std::optional<Verdict> verdict = trySchedule(seed)) return *verdict;
    }
  }

  // Nothing if it has found a conflict, and so must start again.
  std::optional<Verdict> trySchedule(std::uint64_t seed) {
    const State& state = machine_.state;
    snapshots_.undo();
    std::mt19937_64 random(seed);
    steps_.clear();
    recent_.clear();
    spins_.reset();
    // Some bugs need many switches between tasks and others need one task to get far ahead.
    const std::uint64_t stickiness = std::uint64_t{1} << (random() % 4 * 2);
    while (steps_.size() < options_.sampling.stepsEach) {
      if (state.header().hasFinished || (isLimited_ && budget_.isExhausted())) return Verdict::kOk;
      if (!options_.properties.allowsRaces && state.findRace()) return Verdict::kRace;
      if (!findMoves()) {
        state.addRest(moves_);
        return moves_.empty() ? Verdict::kDeadlock : verdictAtEnd();
      }
      const bool sticks =
          random() % stickiness != 0 && !steps_.empty() && std::ranges::count(moves_, steps_.back().move) != 0;
      const Move move = sticks ? steps_.back().move : moves_[random() % moves_.size()];
      if (move.timer != 0) spins_.reset();
      spins_.noteMove(move);
      Choices choices(random);
      const StepResult& result = machine_.step(move, choices);
      steps_.push_back({move, choices.taken()});
      if (++unreported_ == kStepsPerReview) review();
      if (!result.fault) compareAccesses(move, result);
      if (machine_.visibility.showProposed()) return std::nullopt;
      if (result.fault) return result.fault->verdict;
    }
    return verdictAtEnd();
  }

  // False if there are only optional ones.
  bool findMoves() {
    const State& state = machine_.state;
    moves_.clear();
    state.addMoves(moves_);
    if (machine_.rules.time == Time::kOrdered && (moves_.empty() || spins_.isSpinning(moves_))) {
      state.addLaterMoves(moves_);
    }
    if (moves_.empty()) return false;
    state.addOptionalMoves(moves_);
    return true;
  }

  // Of a schedule that could go on, or that rests for ever.
  Verdict verdictAtEnd() {
    const auto isTrapped = [&](std::uint32_t task) {
      return !machine_.program.abortsTasks && !mayBeInterrupted(machine_.state, task);
    };
    const std::vector<std::uint32_t> cycle = findWaitCycle(machine_.state, isTrapped);
    if (cycle.empty()) return Verdict::kOk;
    culprit_ = cycle.front();
    return Verdict::kDeadlock;
  }

  void compareAccesses(Move move, const StepResult& result) {
    const AccessLog& log = machine_.log;
    recent_.resize(machine_.state.taskCount());
    const auto compareWithEarlier = [&](const Footprint& accesses, Footprint Recent::* kind) {
      for (std::size_t other = 0; !accesses.empty() && other < recent_.size(); ++other) {
        proposeConflicts(recent_[other].*kind, accesses, HandOvers::kOrderOnlyLeftFirst, machine_.visibility.proposed);
      }
    };
    compareWithEarlier(log.enclosed(), &Recent::trailing);
    compareWithEarlier(log.enclosed(), &Recent::enclosed);
    compareWithEarlier(log.invariantReads(), &Recent::trailing);
    for (const std::uint32_t task : result.runners) {
      compareWithEarlier(log.trailingOf(task), &Recent::trailing);
      recent_[task] = {.trailing = log.trailingOf(task)};
    }
    recent_[move.task].enclosed = log.enclosed();
  }

  Machine& machine_;
  Snapshots& snapshots_;
  const Options& options_;
  Budget& budget_;
  Shared<Progress> shared_;
  bool isLimited_ = true;
  std::uint64_t unreported_ = 0;
  SpinDetector spins_;
  std::vector<Move> moves_;
  std::vector<Step> steps_;
  std::uint32_t culprit_ = 0;
  std::vector<Recent> recent_;  // By task.
};

}  // namespace

Finding searchAtRandom(Machine& machine, Snapshots& snapshots, const Options& options, Budget& budget) {
  return Sampler(machine, snapshots, options, budget).run();
}

}  // namespace pada::checker
