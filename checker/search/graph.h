// The transitions between states. States are numbered in the order in which they were found.
#pragma once

#include <algorithm>
#include <atomic>
#include <span>

#include "checker/finding.h"
#include "checker/mapping.h"

namespace pada::checker {

// A transition, or a note on a task or timer in the state that it is listed under.
struct Edge {
  enum Flag : std::uint16_t {
    kPrints = 1 << 0,
    kChangesSharedState = 1 << 1,
    kEndsDelay = 1 << 2,
    kRests = 1 << 3,       // Nothing will ever happen again, and a task is waiting for the end of time.
    kPassesTime = 1 << 4,  // With ordered time.

    kIsNote = 1 << 5,
    kWaits = 1 << 6,
    kWants = 1 << 7,
    kIsLockedOut = 1 << 8,
    kIsLive = 1 << 9,
    kIsArmed = 1 << 10,  // With ordered time: the timer will be due some day.
    kIsEarliest = 1 << 11,
  };

  std::uint32_t target;
  std::uint16_t task : 12;
  std::uint16_t timer : 4;
  std::uint16_t flags;

  static Edge of(Move move, unsigned flags, std::uint32_t target = 0) {
    return {.target = target, .task = move.task, .timer = move.timer, .flags = static_cast<std::uint16_t>(flags)};
  }
  [[nodiscard]] bool has(unsigned some) const { return (flags & some) != 0; }
  [[nodiscard]] Move move() const { return {.task = task, .timer = static_cast<std::uint8_t>(timer)}; }
  // What fairness is owed to: a task, or one of its timers. While a timer is armed its number can only fall, and there
  // is a state between the end of one timer and the start of the next, so on a cycle the number names the timer.
  [[nodiscard]] std::uint32_t actor() const { return (task * 16U) + timer; }
};

class Graph {
 public:
  static constexpr std::size_t kMostStates = std::size_t{1} << 32;

  // Any worker may set a state's edges, if no other does at the time. Until then it has none.
  void setEdges(std::uint32_t state, std::span<const Edge> edges) {
    const std::size_t first = edgeCount_->fetch_add(edges.size(), std::memory_order_relaxed);
    std::ranges::copy(edges, &edges_[first]);
    lists_[state] = {first, edges.size()};
  }

  [[nodiscard]] std::span<const Edge> edgesOf(std::uint32_t state) const {
    return {&edges_[lists_[state].first], lists_[state].count};
  }
  [[nodiscard]] std::size_t bytesUsed(std::uint32_t stateCount) const {
    return (*edgeCount_.data() * sizeof(Edge)) + (stateCount * sizeof(List));
  }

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
