// The transitions between states, as far as the properties of cycles need them. States are numbered breadth first.
#pragma once

#include <algorithm>
#include <atomic>
#include <span>

#include "checker/finding.h"
#include "checker/mapping.h"

namespace pada::checker {

// A transition, or a note on a task in the state that it is listed under.
struct Edge {
  enum Flag : std::uint8_t {
    kPrints = 1,
    kChangesSharedState = 2,
    kIsNote = 4,
    kWaits = 8,
    kWants = 16,
    kIsLockedOut = 32,
    kIsLive = 64,
  };

  std::uint32_t target;
  std::uint16_t task;
  std::uint8_t timer;
  std::uint8_t flags;

  [[nodiscard]] bool has(unsigned some) const { return (flags & some) != 0; }
  [[nodiscard]] Move move() const { return {task, timer}; }
};

class Graph {
 public:
  static constexpr std::size_t kMostStates = std::size_t{1} << 32;

  // Any worker may add a state, once. One that is never added has no edges.
  void add(std::uint32_t state, std::span<const Edge> edges) {
    const std::size_t first = edgeCount_->fetch_add(edges.size(), std::memory_order_relaxed);
    std::ranges::copy(edges, &edges_[first]);
    lists_[state] = {first, edges.size()};
  }

  [[nodiscard]] std::span<Edge> edgesOf(std::uint32_t state) const {
    return {&edges_[lists_[state].first], lists_[state].count};
  }
  [[nodiscard]] std::span<Edge> allEdges() const { return {edges_.data(), edgeCount_->load()}; }

 private:
  struct List {
    std::uint64_t first : 36;
    std::uint64_t count : 28;
  };

  Shared<Edge> edges_{kMostStates};
  Shared<List> lists_{kMostStates};
  Shared<std::atomic<std::size_t>> edgeCount_;
};

}  // namespace pada::checker
