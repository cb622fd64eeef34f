// One breadth-first search from the initial state, with the visible sites and the footprints known so far.
//
// Whatever a level brings is acted on only when it is complete, so neither the verdict nor the number of states depends
// on how the workers shared it.
#pragma once

#include "checker/search/budget.h"
#include "checker/search/expander.h"
#include "checker/search/workers.h"

namespace pada::checker {

class Pass {
 public:
  struct Violation {
    Verdict verdict;
    std::uint32_t state;
  };

  Pass(Machine& machine, Snapshots& snapshots, Expander& expander, const Options& options, Budget& budget);

  // Afterwards, what any worker has proposed is in the machine's `visibility`.
  void expandLevel();

  [[nodiscard]] std::uint32_t stateCount() const { return shared_->stateCount; }
  [[nodiscard]] bool isComplete() const { return shared_->roundEnd == stateCount(); }
  // The gravest so far, which may be a step that is `incomplete`.
  [[nodiscard]] std::optional<Violation> violation() const;
  // The first state in which tasks wait for each other and nothing can free them, while others may still go on.
  [[nodiscard]] std::optional<std::uint32_t> waitCycle() const;

  [[nodiscard]] Bytes bytesOfState(std::uint32_t state) const { return states_.key(nodes_[state].id); }
  [[nodiscard]] std::uint32_t parentOf(std::uint32_t state) const { return nodes_[state].parent; }
  [[nodiscard]] const Graph& graph() const { return graph_; }

 private:
  static constexpr std::uint64_t kNone = ~std::uint64_t{0};

  struct Node {
    Id id;
    std::uint32_t parent;
  };
  struct Progress {
    alignas(64) std::atomic<std::uint32_t> stateCount;
    alignas(64) std::atomic<std::uint32_t> nextClaim;
    std::uint32_t roundEnd;
    std::atomic<bool> hasProposals;
    std::atomic<std::uint64_t> violation;  // The verdict above the number of the state; the least is kept.
    std::atomic<std::uint64_t> waitCycle;
  };
  struct Successor {
    std::uint32_t size;
    std::uint32_t hash;
    Edge edge;
    bool isOptional;
  };

  std::uint32_t add(Bytes state, std::uint32_t hash, std::uint32_t parent);
  void report(Verdict verdict, std::uint32_t state);
  void review();
  void growTables();
  void expandClaimedStates();
  void expand(std::uint32_t state, bool passesTime);
  void lookForWaitCycle(std::uint32_t state);
  void addNotes();
  void letTimePass();

  Machine& machine_;
  Snapshots& snapshots_;
  Expander& expander_;
  const Options& options_;
  Budget& budget_;
  InternTable states_;
  Shared<Node> nodes_{Graph::kMostStates};
  Graph graph_;
  Shared<Progress> shared_;
  Shared<std::atomic<std::uint8_t>> proposed_{machine_.visibility.siteCount()};
  Workers workers_;

  // With ordered time. No cycle that takes no time leads from a settled state to a later one.
  std::uint32_t firstUnsettled_ = 0;
  std::uint32_t unsettledAtLastLook_ = 0;

  // Each worker's own.
  std::uint64_t unreported_ = 0;
  std::vector<Edge> edges_;
  std::vector<Move> earliest_;
  std::vector<Successor> successors_;
  std::string successorBytes_;
};

}  // namespace pada::checker
