#include "checker/machine/access_log.h"

#include <algorithm>
#include <cstring>
#include <iterator>

#include "runtime/tasking/object_lock.h"

namespace pada::checker {
namespace {

void mergeRanges(std::vector<Range>& ranges) {
  std::ranges::sort(ranges, {}, &Range::begin);
  auto last = ranges.begin();
  for (const Range range : ranges) {
    if (last->touches(range)) {
      last->include(range);
    } else {
      *++last = range;
    }
  }
  ranges.erase(last + 1, ranges.end());
}

// The list grows with the number of places, and not with the number of writes.
void addRange(std::vector<Range>& ranges, Range range) {
  constexpr std::size_t kRecent = 4;
  constexpr std::size_t kFewestToMerge = 1024;
  for (Range& recent : std::span(ranges).last(std::min(kRecent, ranges.size()))) {
    if (recent.touches(range)) return recent.include(range);
  }
  if (ranges.size() == ranges.capacity() && ranges.size() >= kFewestToMerge) {
    mergeRanges(ranges);
    ranges.reserve(2 * ranges.size());
  }
  ranges.push_back(range);
}

}  // namespace

void AccessLog::beginStep() {
  for (const std::uint32_t task : tasksLogged_) trailing_[task].clear();
  tasksLogged_.clear();
  enclosed_.clear();
  invariantReads_.clear();
  changed_.clear();
  written_.clear();
  pendingWrite_ = {};
  isActionUnfinished_ = false;
  task_ = kTimers;
  record_ = nullptr;
  isMover_ = true;
}

void AccessLog::beginRun(std::uint32_t task, const abi::TaskHeader& record, bool isMover) {
  task_ = static_cast<std::uint16_t>(task);
  record_ = &record;
  heldAtStart_ = record.innermostHeld;
  isMover_ = isMover;
  hasWoken_ = false;
  firstGuard_ = nullptr;
  if (task == kObserver) return;
  tasksLogged_.push_back(task);
  firstNotHandedOver_ = trailing_[task].size();
}

// A step takes at most one lock, at its start, so an object held inside `heldAtStart_` is the step's own operation.
// A task that the action wakes may get far ahead of the rest of it, so that rest is trailing.
Footprint& AccessLog::footprintFor(bool isHidden) {
  if (task_ == kObserver) return invariantReads_;
  if (isMover_ && !isHidden) return enclosed_;
  const abi::ProtectedObject* held = record_->innermostHeld;
  const bool isInOperation = isMover_ && !hasWoken_ && held != nullptr && held->outerHeld == heldAtStart_;
  return isInOperation ? enclosed_ : trailing_[task_];
}

void AccessLog::add(Range range, std::uint32_t site, bool isWrite, bool isHidden) {
  abi::ProtectedObject* held = record_ != nullptr ? record_->innermostHeld : nullptr;
  const Access access{.range = range,
                      .lock = held != nullptr ? &tasking::objectBehind(*held) : nullptr,
                      .site = site,
                      .isWrite = isWrite,
                      .isHidden = isHidden,
                      .sharesLock = held != nullptr && tasking::isStandIn(*held),
                      .task = task_};
  Footprint& footprint = footprintFor(isHidden);
  std::uint32_t& last = lastLogged_[site];
  if (last < footprint.size() && footprint[last].canMergeWith(access)) {
    footprint[last].range.include(range);
  } else {
    last = static_cast<std::uint32_t>(footprint.size());
    footprint.push_back(access);
  }
}

void AccessLog::noteWake(std::uint32_t woken) {
  if (task_ == kObserver || task_ == kTimers) return;
  const auto handOver = [&](std::span<Access> accesses) {
    for (Access& access : accesses) {
      if (access.lock != nullptr) access.handedTo = static_cast<std::uint16_t>(woken);
    }
  };
  if (isMover_ && !hasWoken_) handOver(enclosed_);
  hasWoken_ = true;
  Footprint& trailing = trailing_[task_];
  handOver(std::span(trailing).subspan(std::exchange(firstNotHandedOver_, trailing.size())));
}

void AccessLog::noteWrite(Range range, bool isIndivisible) {
  if (task_ == kObserver) return;
  settleWrite();
  if (isIndivisible) {
    addRange(written_, range);
  } else {
    pendingWrite_ = range;
    overwritten_.assign(range.data(), range.size());
  }
}

void AccessLog::noteGuardedWrite(Range range) {
  noteWrite(range, true);
  if (firstGuard_ == nullptr) firstGuard_ = record_->innermostHeld;
}

void AccessLog::settleWrite() {
  const Range range = std::exchange(pendingWrite_, {});
  if (range.size() != 0 && std::memcmp(range.data(), overwritten_.data(), range.size()) != 0) addRange(changed_, range);
}

void AccessLog::endRun() {
  settleWrite();
  const abi::ProtectedObject* held = record_->innermostHeld;
  isActionUnfinished_ = held != nullptr && (held == heldAtStart_ || held->outerHeld == heldAtStart_) &&
                        (firstGuard_ == nullptr || firstGuard_ == held);
  // The protected action is not over, so nothing yet orders what it has done.
  if (isMover_ && held != nullptr) {
    std::ranges::copy_if(enclosed_, std::back_inserter(trailing_[task_]),
                         [](const Access& access) { return access.isHidden != 0; });
  }
}

void AccessLog::endStep() {
  for (const std::uint32_t task : tasksLogged_) normalize(trailing_[task]);
  normalize(enclosed_);
  normalize(invariantReads_);
}

}  // namespace pada::checker
