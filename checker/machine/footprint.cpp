#include "checker/machine/footprint.h"

#include <algorithm>
#include <tuple>

namespace pada::checker {
namespace {

bool excludeEachOther(const Access& left, const Access& right) {
  return left.lock != nullptr && left.lock == right.lock && (left.sharesLock == 0 || right.sharesLock == 0);
}

bool conflict(const Access& left, const Access& right) {
  return left.range.overlaps(right.range) && left.task != right.task && (left.isWrite != 0 || right.isWrite != 0) &&
         (left.isHidden != 0 || right.isHidden != 0) && !excludeEachOther(left, right);
}

auto identityOf(const Access& access) {
  const unsigned flags = access.isWrite | access.isHidden << 1U | access.sharesLock << 2U;
  return std::tuple(std::uint32_t{access.site}, access.lock, flags, access.task, access.handedTo);
}

}  // namespace

void normalize(Footprint& footprint) {
  if (footprint.size() < 2) return;
  std::ranges::sort(footprint, {}, [](const Access& each) { return std::pair(identityOf(each), each.range.begin); });
  auto last = footprint.begin();
  for (const Access& access : std::span(footprint).subspan(1)) {
    if (last->canMergeWith(access)) {
      last->range.include(access.range);
    } else {
      *++last = access;
    }
  }
  footprint.erase(last + 1, footprint.end());
  std::ranges::sort(footprint, {}, [](const Access& each) { return std::pair(each.range.begin, identityOf(each)); });
}

void proposeConflicts(Accesses left, Accesses right, HandOvers handOvers, std::set<std::uint32_t>& proposed) {
  for (const Access& one : left) {
    while (!right.empty() && right.front().range.end <= one.range.begin) right = right.subspan(1);
    for (const Access& other : right) {
      if (other.range.begin >= one.range.end) break;
      if (!conflict(one, other)) continue;
      if (handOvers != HandOvers::kDoNotOrder && one.handedTo == other.task) continue;
      if (handOvers == HandOvers::kOrder && other.handedTo == one.task) continue;
      if (one.isHidden != 0) proposed.insert(one.site);
      if (other.isHidden != 0) proposed.insert(other.site);
    }
  }
}

}  // namespace pada::checker
