// A state stores only its parent. The steps of a counterexample are found by expanding the states on its path again.
#include "checker/search/conclusion.h"

#include <fmt/core.h>

#include <algorithm>

#include "checker/machine/wait_cycles.h"
#include "checker/search/cycles.h"
#include "checker/search/search.h"
#include "runtime/tasking/reports.h"

namespace pada::checker {
namespace {

class Concluder {
 public:
  Concluder(const Pass& pass, Machine& machine, Expander& expander)
      : pass_(pass), machine_(machine), expander_(expander) {}

  Finding conclude(const Properties& properties, const Budget& budget) {
    Finding finding{.states = pass_.stateCount(), .transitions = budget.vitals().transitions};
    const std::optional<Pass::Violation> violation = pass_.violation();
    const bool isGrave = violation && violation->verdict != Verdict::kIncomplete;
    if (!isGrave && pass_.waitCycle()) {
      finding.verdict = Verdict::kDeadlock;
      finding.schedule = scheduleToWaitCycle(*pass_.waitCycle());
    } else if (!isGrave && budget.isExhausted()) {
      finding.verdict = Verdict::kIncomplete;
      finding.reason = budget.reason();
    } else if (violation) {
      finding.verdict = violation->verdict;
      finding.schedule = scheduleTo(*violation);
    } else if (const std::optional<Lasso> lasso = findLassoInGraph(properties)) {
      finding.verdict = lasso->verdict;
      finding.reason = lasso->reason;
      finding.schedule = scheduleRound(*lasso);
    } else {
      finding.notes.assign(notes_.begin(), notes_.end());
    }
    return finding;
  }

 private:
  std::optional<Lasso> findLassoInGraph(const Properties& properties) {
    return findLasso(pass_.graph(), pass_.stateCount(), properties,
                     [&](std::uint32_t state, const TaskSet& movers) { return findStandstill(state, movers); });
  }

  // A task that is served moves again, so one that never moves stays in the call that it is in.
  std::optional<Standstill> findStandstill(std::uint32_t number, const TaskSet& movers) {
    expander_.load(pass_.bytesOfState(number));
    const State& state = machine_.state;
    const auto cycle = findWaitCycle(state, [&](std::uint32_t task) { return !movers[task]; });
    if (!cycle.empty()) return Standstill{.task = cycle.front(), .isInCycle = true};
    for (std::uint32_t task = 0; task < state.taskCount(); ++task) {
      const Slot& slot = state.slot(task);
      if (movers[task] || !slot.isLive() || slot.task().isDaemon || !(slot.isInCall() || slot.isLockedOut())) continue;
      if (slot.isLockedOut() || slot.call == 0 || machine_.observations->servedCalls.contains(slot.call)) {
        return Standstill{.task = task, .isInCycle = false};
      }
      noteEndlessCall(slot);
    }
    return std::nullopt;
  }

  void noteEndlessCall(const Slot& slot) {
    const Program& program = machine_.program;
    const Frame* frame = expander_.continuations().restore(slot.continuation).frame;
    notes_.insert(fmt::format("{} can wait for ever in its call at {}, which no schedule serves",
                              tasking::nameOf(slot.task()), program.describe(program.usersPosition(frame))));
  }

  Step findStep(std::uint32_t from, Expander::Visit isWanted) {
    std::optional<Step> step;
    expander_.load(pass_.bytesOfState(from));
    expander_.expand(true, [&](const Transition& transition) {
      if (isWanted(transition)) step = {transition.move, transition.choices.taken()};
      return !step;
    });
    if (!step) throw Unfinished(kUnrepeatable);
    return *step;
  }

  [[nodiscard]] bool leadsTo(const Transition& transition, std::uint32_t state) const {
    return std::ranges::equal(transition.successor, pass_.bytesOfState(state));
  }

  Schedule scheduleTo(std::uint32_t state) {
    Schedule schedule{.visibleSites = machine_.visibility.visibleSites()};
    for (; state != 0; state = pass_.parentOf(state)) {
      schedule.steps.push_back(
          findStep(pass_.parentOf(state), [&](const Transition& transition) { return leadsTo(transition, state); }));
    }
    std::ranges::reverse(schedule.steps);
    return schedule;
  }

  Schedule scheduleTo(Pass::Violation violation) {
    Schedule schedule = scheduleTo(violation.state);
    if (violation.verdict != Verdict::kRace && violation.verdict != Verdict::kDeadlock) {
      schedule.steps.push_back(findStep(violation.state, [&](const Transition& transition) {
        return transition.fault && transition.fault->verdict == violation.verdict;
      }));
    }
    return schedule;
  }

  Schedule scheduleToWaitCycle(std::uint32_t state) {
    Schedule schedule = scheduleTo(state);
    expander_.load(pass_.bytesOfState(state));
    const auto isTrapped = [&](std::uint32_t task) { return !mayBeInterrupted(machine_.state, task); };
    schedule.culprit = findWaitCycle(machine_.state, isTrapped).front();
    return schedule;
  }

  Schedule scheduleRound(const Lasso& lasso) {
    Schedule schedule = scheduleTo(lasso.entry);
    schedule.loopStart = schedule.steps.size();
    schedule.culprit = lasso.culprit;
    std::uint32_t state = lasso.entry;
    for (const Edge& edge : lasso.loop) {
      schedule.steps.push_back(findStep(std::exchange(state, edge.target), [&](const Transition& transition) {
        return transition.move == edge.move() && leadsTo(transition, edge.target);
      }));
    }
    return schedule;
  }

  const Pass& pass_;
  Machine& machine_;
  Expander& expander_;
  std::set<std::string> notes_;
};

}  // namespace

Finding conclude(const Pass& pass, Machine& machine, Expander& expander, const Properties& properties,
                 const Budget& budget) {
  return Concluder(pass, machine, expander).conclude(properties, budget);
}

}  // namespace pada::checker
