#include "checker/machine/footprint.h"

#include <algorithm>
#include <tuple>

namespace pada::checker {
namespace {

bool conflict(const Access& left, const Access& right) {
  return left.begin < right.end && right.begin < left.end && (left.isWrite != 0 || right.isWrite != 0) &&
         (left.isHidden != 0 || right.isHidden != 0) && (left.lock == nullptr || left.lock != right.lock);
}

auto identityOf(const Access& access) { return std::tuple(access.site, access.lock, access.isWrite, access.isHidden); }

}  // namespace

void normalize(Footprint& footprint) {
  if (footprint.size() < 2) return;
  std::ranges::sort(footprint, {}, [](const Access& access) { return std::pair(identityOf(access), access.begin); });
  auto last = footprint.begin();
  for (const Access& access : std::span(footprint).subspan(1)) {
    if (last->canMergeWith(access)) {
      last->end = std::max(last->end, access.end);
    } else {
      *++last = access;
    }
  }
  footprint.erase(last + 1, footprint.end());
  std::ranges::sort(footprint, {}, [](const Access& access) { return std::pair(access.begin, identityOf(access)); });
}

void proposeConflicts(Accesses left, Accesses right, std::set<std::uint32_t>& proposed) {
  for (const Access& one : left) {
    while (!right.empty() && right.front().end <= one.begin) right = right.subspan(1);
    for (const Access& other : right) {
      if (other.begin >= one.end) break;
      if (!conflict(one, other)) continue;
      if (one.isHidden != 0) proposed.insert(one.site);
      if (other.isHidden != 0) proposed.insert(other.site);
    }
  }
}

}  // namespace pada::checker
