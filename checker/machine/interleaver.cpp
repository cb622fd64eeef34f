#include "checker/machine/interleaver.h"

#include <algorithm>
#include <cstring>

#include "checker/weakening.h"

namespace pada::checker {
namespace {

// A loop with no visible operation is cut early if it seems to go nowhere, and otherwise after many rounds.
constexpr std::uint32_t kSampledPoll = 64;
constexpr std::uint32_t kLastComparedPoll = 128;
constexpr std::uint32_t kMostPolls = 1U << 17;
constexpr std::uint32_t kMostAccesses = 1U << 21;
constexpr std::uint32_t kMostAtomicPolls = 1U << 24;

std::uint32_t presentSite() {
  return registers.frame != nullptr ? static_cast<std::uint32_t>(registers.frame->site) : kOutsideCompiledCode;
}

bool isRemoved(const kernel::Point& point) {
  return !weakening.removedPoint.empty() && point.name != nullptr && weakening.removedPoint == point.name;
}

}  // namespace

void Interleaver::interleave(const kernel::Point& point) {
  using enum kernel::Point::Kind;
  if (point.use != nullptr && !point.use->isRoutine) requireInUse(point.use->topic);
  if (isRemoved(point)) {
    if (point.kind == kSynchronization && point.use != nullptr) log(*point.use, false);
    return;
  }
  switch (point.kind) {
    case kSynchronization:
      pauseAt(point);
      if (point.use != nullptr) noteUse(*point.use);
      if (stepper_.listener != nullptr) stepper_.listener->hasSynchronized();
      break;
    case kNewTimer:
      // Fairness is owed to each timer, so there must be a state between two.
      if (!rules_.hidesAccesses || stepper_.run.hasDisarmed) pauseAt(point);
      break;
    case kContention: pauseAt(point); break;
    case kUse: use(point); break;
    case kLoop: poll(point); break;
    case kTermination:
      // An ended task has no footprint, so what it did last must be seen first.
      if (!rules_.hidesAccesses || visibility_.isInUse(point.use->topic) || hasTouchedWhatOutlivesIt()) {
        pauseAt(point, Pause::Kind::kTermination);
      }
      break;
  }
}

void Interleaver::noteUse(const kernel::Use& use) {
  if (!use.isRoutine) requireInUse(use.topic);
  if (use.topic == kernel::Topic::kAbort && stepper_.hasRunningTask()) {
    const auto* level = static_cast<const std::atomic<tasking::AbortLevel>*>(use.address);
    if (level != &stepper_.running().task().abortLevel && *level != tasking::kWholeTask) {
      stepper_.result.abortsAnother = true;
    }
  }
  log(use, false);
}

void Interleaver::noteSignal() {
  if (stepper_.hasRunningTask()) log_.noteSignal();
}

void Interleaver::requireInUse(kernel::Topic topic) {
  if (visibility_.isInUse(topic)) return;
  visibility_.proposed.insert(siteOf(topic));
  if (stepper_.hasRunningTask()) stepper_.fail(Verdict::kIncomplete, "does what the schedule does not provide for");
}

bool Interleaver::startsStep(std::uint32_t site) const {
  return (!rules_.hidesAccesses || visibility_.isVisible(site)) && !stepper_.isIndivisible();
}

void Interleaver::pauseAt(const kernel::Point& point, Pause::Kind kind) {
  stepper_.pause({.kind = kind,
                  .mayJoinReaders = point.mayJoinReaders,
                  .point = point.name,
                  .subject = point.subject.bits,
                  .object = point.object});
}

void Interleaver::use(const kernel::Point& point) {
  if (rules_.hidesAccesses && !visibility_.isInUse(point.use->topic)) return;
  const bool isVisible = startsStep(presentSite());
  if (isVisible) pauseAt(point);
  log(*point.use, !isVisible && !stepper_.isIndivisible());
}

// No object lies at the first few addresses, so they can stand for whole topics.
void Interleaver::log(const kernel::Use& use, bool isHidden) {
  if (!rules_.hidesAccesses || !visibility_.isInUse(use.topic)) return;
  const Range range =
      use.address != nullptr ? Range::of(use.address, 1) : Range{siteOf(use.topic), siteOf(use.topic) + 1};
  log_.add(range, stepper_.hasRunningTask() ? presentSite() : kOutsideCompiledCode, use.writes, isHidden);
}

void Interleaver::poll(const kernel::Point& point) {
  const std::uint32_t polls = ++stepper_.run.polls;
  if (polls == kSampledPoll) {
    pollSample_.clear();
    program_.describeFrames(registers.frame, pollSample_);
  }
  if (polls <= kSampledPoll) return;
  if (stepper_.isIndivisible()) {
    if (polls == kMostAtomicPolls) {
      stepper_.fail(Verdict::kIncomplete, "loops too long in an atomic section or invariant");
    }
    return;
  }
  if (polls <= kLastComparedPoll) {
    pollWords_.clear();
    program_.describeFrames(registers.frame, pollWords_);
    if (pollWords_ != pollSample_) return;
  } else if (polls < kMostPolls) {
    return;
  }
  pauseAt(point);
}

void Interleaver::access(const void* address, std::int64_t size, AccessKind kind, const ShownIndexes& indexes) {
  if (size <= 0) return;
  if (!state_.memory.contains(address)) {
    if (writes(kind)) unmodelled_.make("writes to memory that is not its own");
    return;
  }
  // The header holds Text_IO's settings, and the program has no way to guard them.
  if (state_.memory.regionOf(address) == Memory::kHeader) {
    kind = writes(kind) ? AccessKind::kAtomicWrite : AccessKind::kAtomicRead;
  }
  const Range range = Range::of(address, size);
  const std::uint32_t site = presentSite();
  const bool isVisible = startsStep(site);
  if (isVisible) {
    if (stepper_.listener != nullptr) stepper_.listener->willPauseAt(kind, indexes);
    stepper_.pause({.kind = Pause::Kind::kAccess,
                    .accessKind = kind,
                    .accessSize = static_cast<std::uint32_t>(size),
                    .subject = range.begin});
  } else if (++stepper_.run.accesses == kMostAccesses) {
    stepper_.pause({.kind = Pause::Kind::kLongStep, .subject = range.begin});
  }
  requireExistence(range);
  const bool isIndivisible = stepper_.isIndivisible();
  if (rules_.hidesAccesses) log_.add(range, site, writes(kind), !isVisible && !isIndivisible);
  if (writes(kind) && kind != AccessKind::kTally) log_.noteWrite(range, isIndivisible);
  if (stepper_.listener != nullptr && isVisible) stepper_.listener->willAccessVisibly(address, size, kind, indexes);
}

// While the task is paused, the value waits on its data stack.
void Interleaver::finishCopy(void* target, const void* source, std::int64_t size, const ShownIndexes& indexes) {
  if (size <= 0) return;
  const auto bytes = static_cast<std::size_t>(size);
  char* const top = registers.dataTop;
  if (startsStep(presentSite()) && state_.memory.contains(source)) {
    if (bytes > Memory::kLargestRegion / 4) stepper_.fail(Verdict::kIncomplete, "copies too much shared data at once");
    registers.dataTop += roundUp(bytes, kDataAlignment);
    std::fill(std::copy_n(static_cast<const char*>(source), bytes, top), registers.dataTop, 0);
    source = top;
  }
  access(target, size, AccessKind::kWrite, indexes);
  std::memmove(target, source, bytes);
  registers.dataTop = top;
}

// Any later access by another task to what has ceased to exist is a fault in itself.
bool Interleaver::hasTouchedWhatOutlivesIt() const {
  return std::ranges::any_of(log_.trailingOf(stepper_.runningNumber()), [&](const Access& access) {
    const char* address = access.range.data();
    return !state_.memory.contains(address) || address < endOf(state_.memory.regionOf(address));
  });
}

const char* Interleaver::endOf(std::uint32_t region) const {
  const char* base = state_.memory.region(region);
  const bool isOwn = base == reinterpret_cast<const char*>(&stepper_.running());
  return isOwn ? registers.dataTop : base + state_.memory.extent(region);
}

void Interleaver::requireExistence(Range range) {
  if (range.end > reinterpret_cast<std::uintptr_t>(endOf(state_.memory.regionOf(range.data())))) {
    stepper_.fail(Verdict::kException, "uses an object that no longer exists");
  }
}

}  // namespace pada::checker
