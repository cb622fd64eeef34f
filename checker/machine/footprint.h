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

namespace pada::checker {

enum class AccessKind : std::uint8_t { kRead, kWrite, kAtomicRead, kAtomicWrite };

constexpr bool writes(AccessKind kind) { return kind == AccessKind::kWrite || kind == AccessKind::kAtomicWrite; }
constexpr bool isAtomic(AccessKind kind) { return kind >= AccessKind::kAtomicRead; }

// It has no padding, so footprints can be compared as bytes.
struct Access {
  std::uintptr_t begin;
  std::uintptr_t end;
  const void* lock;  // The innermost protected object held.
  std::uint32_t site;
  std::uint16_t isWrite;
  std::uint16_t isHidden;

  [[nodiscard]] bool canMergeWith(const Access& other) const {
    return site == other.site && lock == other.lock && isWrite == other.isWrite && isHidden == other.isHidden &&
           begin <= other.end && other.begin <= end;
  }
  bool operator==(const Access&) const = default;
};

using Footprint = std::vector<Access>;
using Accesses = std::span<const Access>;

// Merges what touches, and sorts by address. Equal sets of accesses become equal footprints.
void normalize(Footprint& footprint);

// Adds the sites of the hidden accesses that conflict. Both sides must be normalized.
void proposeConflicts(Accesses left, Accesses right, std::set<std::uint32_t>& proposed);

}  // namespace pada::checker
