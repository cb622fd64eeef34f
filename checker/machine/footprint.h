// The accesses that a task makes in one step, and the conflicts among them.
//
// An access is hidden inside a step until it is seen to conflict with one that another task could make at the same
// moment. Its site is then made visible, so that it starts a step, and the search begins again. A search that ends with
// no conflict has missed nothing: in a program without races only the order of the synchronizing operations matters.
#pragma once

#include <cstdint>
#include <set>
#include <span>
#include <vector>

#include "checker/machine/memory.h"

namespace pada::checker {

// A tally is an atomic write that the library makes for its own checks, and is no progress.
enum class AccessKind : std::uint8_t { kRead, kWrite, kAtomicRead, kAtomicWrite, kTally };

constexpr bool writes(AccessKind kind) { return kind != AccessKind::kRead && kind != AccessKind::kAtomicRead; }
constexpr bool isAtomic(AccessKind kind) { return kind != AccessKind::kRead && kind != AccessKind::kWrite; }

inline constexpr std::uint16_t kNoTask = 0xFFFF;
inline constexpr std::uint16_t kTimers = kObserver + 1;  // In place of a task, for what a timer does when it fires.

// It has no padding, so footprints can be compared as bytes.
struct Access {
  Range range;
  const void* lock = nullptr;  // The innermost protected object held.
  std::uint32_t site : 29;
  std::uint32_t isWrite : 1;
  std::uint32_t isHidden : 1;
  std::uint32_t sharesLock : 1;  // It is made in a protected function.
  std::uint16_t task;
  std::uint16_t handedTo = kNoTask;  // The task woken next, all of whose later accesses come after this one.

  [[nodiscard]] bool canMergeWith(const Access& other) const {
    return site == other.site && range.touches(other.range) && lock == other.lock && isWrite == other.isWrite &&
           isHidden == other.isHidden && sharesLock == other.sharesLock && task == other.task &&
           handedTo == other.handedTo;
  }
  bool operator==(const Access&) const = default;
};
static_assert(sizeof(Access) == 32);

using Footprint = std::vector<Access>;
using Accesses = std::span<const Access>;

// Merges what touches, and sorts by address. Equal sets of accesses become equal footprints.
void normalize(Footprint& footprint);

// A hand-over orders nothing that the woken task did earlier, so it depends on when the two sides were made.
enum class HandOvers : std::uint8_t { kOrder, kOrderOnlyLeftFirst, kDoNotOrder };

// Adds the sites of the hidden accesses that conflict. Both sides must be normalized.
void proposeConflicts(Accesses left, Accesses right, HandOvers handOvers, std::set<std::uint32_t>& proposed);

}  // namespace pada::checker
