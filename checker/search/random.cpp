// Random schedules, with no states kept. A schedule depends on its seed alone: each learns afresh which accesses
// conflict, starting again when it finds one. Of the seeds that fail, the lowest is reported.
#include <fmt/core.h>

#include <algorithm>

#include "checker/search/budget.h"
#include "checker/search/search.h"
#include "checker/search/workers.h"

namespace pada::checker {
namespace {

// With ordered time, tasks that are still busy after so many steps are taken to be spinning.
constexpr std::uint64_t kMostStepsWithoutTime = 1000;
constexpr std::uint64_t kStepsPerReview = 256;

class Sampler {
 public:
  Sampler(Machine& machine, Snapshots& snapshots, const Options& options)
      : machine_(machine), snapshots_(snapshots), options_(options), budget_(options.limits) {}

  Finding run() {
    const Sampling& sampling = options_.sampling;
    shared_->firstFailure = sampling.schedules;
    Workers(options_.workers, [this] { tryClaimedSeeds(); }).runEverywhere([this] { review(); });
    Finding finding{
        .verdict = Verdict::kIncomplete, .transitions = shared_->transitions, .schedules = shared_->finished};
    if (shared_->firstFailure != sampling.schedules) {
      finding.seed = sampling.firstSeed + shared_->firstFailure;
      isLimited_ = false;
      finding.verdict = trySeed(*finding.seed);
      finding.schedule = {.visibleSites = machine_.visibleSites(), .steps = steps_};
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
    std::atomic<std::uint64_t> finished;
    std::atomic<std::uint64_t> transitions;
  };

  void review() {
    budget_.review(
        {.schedules = shared_->finished, .transitions = shared_->transitions += std::exchange(unreported_, 0)});
  }

  void tryClaimedSeeds() {
    for (std::uint64_t index = 0; !budget_.isExhausted() && (index = shared_->nextClaim++) < shared_->firstFailure;) {
      const bool fails = trySeed(options_.sampling.firstSeed + index) != Verdict::kOk;
      for (std::uint64_t known = shared_->firstFailure; fails && index < known;) {
        if (shared_->firstFailure.compare_exchange_weak(known, index)) break;
      }
      if (!budget_.isExhausted()) ++shared_->finished;
      review();
    }
  }

  Verdict trySeed(std::uint64_t seed) {
    std::ranges::fill(machine_.isVisible, 0);
    machine_.proposed.clear();
    for (;;) {
      if (const std::optional<Verdict> verdict = trySchedule(seed)) return *verdict;
    }
  }

  // Nothing if it has found a conflict, and so must start again.
  std::optional<Verdict> trySchedule(std::uint64_t seed) {
    snapshots_.undo();
    std::mt19937_64 random(seed);
    steps_.clear();
    recent_.clear();
    // Some bugs need many switches between tasks and others need one task to get far ahead.
    const std::uint64_t stickiness = std::uint64_t{1} << (random() % 4 * 2);
    for (std::uint64_t sinceTime = 0; steps_.size() < options_.sampling.stepsEach; ++sinceTime) {
      if (machine_.header().hasFinished || (isLimited_ && budget_.isExhausted())) break;
      if (!options_.properties.allowsRaces && machine_.findRace()) return Verdict::kRace;
      moves_.clear();
      machine_.addMoves(moves_);
      if (moves_.empty() || sinceTime > kMostStepsWithoutTime) machine_.addLaterMoves(moves_);
      if (moves_.empty()) return Verdict::kDeadlock;
      const bool sticks =
          random() % stickiness != 0 && !steps_.empty() && std::ranges::count(moves_, steps_.back().move) != 0;
      const Move move = sticks ? steps_.back().move : moves_[random() % moves_.size()];
      if (move.timer != 0) sinceTime = 0;
      Choices choices(random);
      const StepResult& result = machine_.step(move, choices);
      steps_.push_back({move, choices.taken()});
      if (++unreported_ == kStepsPerReview) review();
      if (result.fault) return result.fault->verdict;
      compareAccesses(move, result);
      if (machine_.showProposedSites()) return std::nullopt;
    }
    return Verdict::kOk;
  }

  void compareAccesses(Move move, const StepResult& result) {
    recent_.resize(machine_.memory.taskCount());
    const auto compareWithOthers = [&](std::uint32_t task, const Footprint& accesses, Footprint Recent::* kind) {
      for (std::uint32_t other = 0; !accesses.empty() && other < recent_.size(); ++other) {
        if (other != task) proposeConflicts(accesses, recent_[other].*kind, machine_.proposed);
      }
    };
    compareWithOthers(move.task, result.enclosed, &Recent::trailing);
    compareWithOthers(move.task, result.enclosed, &Recent::enclosed);
    for (const StepResult::Run& run : result.runs) recent_[run.task] = {.trailing = run.trailing};
    recent_[move.task].enclosed = result.enclosed;
    for (const StepResult::Run& run : result.runs) compareWithOthers(run.task, run.trailing, &Recent::trailing);
  }

  struct Recent {
    Footprint trailing;
    Footprint enclosed;
  };

  Machine& machine_;
  Snapshots& snapshots_;
  const Options& options_;
  Budget budget_;
  Shared<Progress> shared_;
  bool isLimited_ = true;
  std::uint64_t unreported_ = 0;
  std::vector<Move> moves_;
  std::vector<Step> steps_;
  std::vector<Recent> recent_;  // By task.
};

}  // namespace

Finding searchAtRandom(Machine& machine, Snapshots& snapshots, const Options& options) {
  return Sampler(machine, snapshots, options).run();
}

}  // namespace pada::checker
