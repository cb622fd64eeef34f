// The unit in which states are compared and stored.
#pragma once

#include "checker/machine/memory.h"

namespace pada::checker {

struct alignas(kPageSize) Page {
  std::array<std::uint64_t, kPageSize / sizeof(std::uint64_t)> words;
};

// The search spends more time here than anywhere else. Nearly all that it compares is equal, so it never stops early.
using PageComparison = bool (*)(const Page* left, const Page* right, std::size_t count);
extern const PageComparison pagesAreEqual;

inline bool areEqual(std::span<const Page> left, std::span<const Page> right) {
  return left.size() == right.size() && pagesAreEqual(left.data(), right.data(), left.size());
}

}  // namespace pada::checker
