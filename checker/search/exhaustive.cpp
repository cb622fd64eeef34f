// Searches again and again, until a pass ends without having learnt anything that the earlier states needed.
#include <algorithm>

#include "checker/search/audit.h"
#include "checker/search/conclusion.h"
#include "checker/search/search.h"

namespace pada::checker {
namespace {

enum class Ending : std::uint8_t { kFinal, kHasNewSites, kIsStale };

// Only a conflict among exact sites makes them visible. False if none was proposed.
bool refineProposedSites(Visibility& visibility, std::vector<bool>& isExact) {
  if (std::ranges::all_of(visibility.proposed, [&](std::uint32_t site) { return isExact[site]; })) {
    return visibility.showProposed();
  }
  for (const std::uint32_t site : std::exchange(visibility.proposed, {})) isExact[site] = true;
  return true;
}

// After tasks are found waiting for each other, the search goes on for a while. If all the rest come to a halt too,
// that makes the better story, but tasks that count or read the clock would keep it going for ever.
std::uint64_t patienceAfterWaitCycle(std::uint32_t stateCount) { return (std::uint64_t{4} * stateCount) + 10'000; }

// A footprint that grows late may conflict in states already passed, so the search is made again. Unless it is
// complete, that waits until it is twice as large as the last time, which bounds the work lost.
Ending run(Pass& pass, Machine& machine, Expander& expander, const Budget& budget, std::vector<bool>& isExact,
           std::uint64_t statesLost) {
  std::optional<std::uint64_t> mostStates;
  for (bool isStale = false;;) {
    pass.expandLevel();
    isStale = expander.continuations().settle() || isStale;
    if (budget.isExhausted()) return Ending::kFinal;
    if (refineProposedSites(machine.visibility, isExact)) return Ending::kHasNewSites;
    if (pass.violation() && pass.violation()->verdict != Verdict::kIncomplete) return Ending::kFinal;
    if (pass.waitCycle() && !mostStates) mostStates = patienceAfterWaitCycle(pass.stateCount());
    if ((pass.isComplete() && !isStale) || (mostStates && pass.stateCount() > *mostStates)) return Ending::kFinal;
    if (isStale && (pass.isComplete() || pass.stateCount() >= 2 * statesLost)) return Ending::kIsStale;
  }
}

}  // namespace

Finding searchExhaustively(Machine& machine, Snapshots& snapshots, const Options& options, Budget& budget) {
  std::vector<bool> isExact(machine.visibility.siteCount());
  for (std::uint32_t site = kFirstTopicSite; site < kFirstCallSite; ++site) isExact[site] = true;
  std::optional<Expander> expander(std::in_place, machine, snapshots, isExact);
  for (std::uint64_t statesLost = 0;;) {
    std::optional<Pass> pass(std::in_place, machine, snapshots, *expander, options, budget);
    const Ending ending = run(*pass, machine, *expander, budget, isExact, statesLost);
    if (ending == Ending::kFinal) {
      Finding finding = conclude(*pass, machine, *expander, options.properties, budget);
      if (options.audits && pass->isComplete() && !pass->violation()) {
        audit(machine, snapshots, expander->continuations(), budget);
      }
      return finding;
    }
    statesLost = ending == Ending::kIsStale ? pass->stateCount() : 0;
    pass.reset();
    if (ending == Ending::kHasNewSites) {
      expander.emplace(machine, snapshots, isExact);
      machine.observations.emplace(machine.program);
    }
  }
}

}  // namespace pada::checker
