// What the running task asks of the machine: where a step ends, and what it has touched.
#include <fmt/core.h>

#include "checker/machine/machine.h"
#include "runtime/tasking/abort.h"
#include "runtime/tasking/reports.h"

namespace pada::checker {
namespace {

// A loop with no visible operation is cut early if it seems to go nowhere, and otherwise after many rounds.
constexpr std::uint32_t kSampledPoll = 64;
constexpr std::uint32_t kLastComparedPoll = 128;
constexpr std::uint32_t kMostPolls = 1U << 17;
constexpr std::uint32_t kMostAccesses = 1U << 21;
constexpr std::uint32_t kMostAtomicPolls = 1U << 24;

// Each combination of choices runs the whole step again, so a step with many is split.
constexpr std::uint64_t kMostBranches = 16;

}  // namespace

bool Machine::isAbortable(const abi::Task& task) const {
  const bool hasAborters = task.master != nullptr ? program.traits.abortsTasks : program.traits.abortsByIdentity;
  return (hasAborters || task.innermostTrigger != nullptr) && task.abortLevel != tasking::kWholeTask &&
         !tasking::defersAbort(task);
}

void Machine::pause(Pause why, const void* subject, const abi::ProtectedObject* object) {
  Slot& self = running();
  const bool mustWait = object != nullptr && object->owner != nullptr;
  if (isObserving() && mustWait) leave();
  if (isObserving() || (self.atomicDepth != 0 && !mustWait)) return;
  self.phase = Phase::kPaused;
  self.pause = why;
  self.subject = subject;
  self.awaitedObject = object;
  suspend();
  self.pause = Pause::kNone;
  self.subject = self.awaitedObject = nullptr;
}

void Machine::pauseIfAbortable(Pause why) {
  if (isAbortable(running().task())) pause(why);
}

void Machine::poll() {
  result_.hasLooped = true;
  yields_ = 0;
  ++polls_;
  if (polls_ < kSampledPoll) return;
  if (running().atomicDepth != 0 || isObserving()) {
    if (polls_ == kMostAtomicPolls) fail(Verdict::kIncomplete, "loops too long in an atomic section or invariant");
    return;
  }
  if (polls_ <= kLastComparedPoll) {
    std::vector<std::uint64_t>& words = polls_ == kSampledPoll ? pollSample_ : pollWords_;
    words.clear();
    describeFrames(registers.frame, words);
    if (polls_ == kSampledPoll || pollWords_ != pollSample_) return;
  } else if (polls_ < kMostPolls) {
    return;
  }
  pause(Pause::kLoop);
}

void Machine::access(const void* address, std::size_t size, AccessKind kind, const ShownIndexes& indexes) {
  if (size == 0 || !memory.contains(address)) return;
  Slot& self = running();
  const bool isIndivisible = self.atomicDepth != 0 || isObserving();
  const bool startsStep = !isIndivisible && (isVisible[registers.frame->site] != 0 || !rules.hidesAccesses);
  if (startsStep) {
    if (listener != nullptr) listener->willPauseAt(kind, indexes);
    self.accessKind = kind;
    self.accessSize = size;
    pause(Pause::kAccess, address);
    self.accessKind = {};
    self.accessSize = 0;
  } else if (++accesses_ == kMostAccesses) {
    pause(Pause::kLoop, address);
  }
  const std::uint32_t region = memory.regionOf(address);
  const char* base = memory.region(region);
  const bool isOwn = base == reinterpret_cast<const char*>(&self);
  const char* end = isOwn ? registers.dataTop : base + memory.extent(region);
  if (static_cast<const char*>(address) < base || static_cast<const char*>(address) + size > end) {
    fail(Verdict::kException, "uses an object that no longer exists");
  }
  if (startsStep && rules.hidesAccesses && isOwn && writes(kind)) {
    overwrittenAt_ = address;
    overwritten_.assign(static_cast<const char*>(address), size);
  }
  log(address, size, kind, !startsStep && !isIndivisible);
  if (listener != nullptr && startsStep) listener->willAccessVisibly(address, size, kind, indexes);
}

// A step starts with at most one lock taken, so an object held inside `heldAtStart_` is the step's own operation.
void Machine::log(const void* address, std::size_t size, AccessKind kind, bool isHidden) {
  const abi::ProtectedObject* held = running().task().innermostHeld;
  const bool isEnclosed = isMover_ && (!isHidden || (held != nullptr && held->outerHeld == heldAtStart_));
  Footprint& footprint = isEnclosed ? result_.enclosed : run_->trailing;
  const auto begin = reinterpret_cast<std::uintptr_t>(address);
  const Access access{.begin = begin,
                      .end = begin + size,
                      .lock = held,
                      .site = static_cast<std::uint32_t>(registers.frame->site),
                      .isWrite = writes(kind),
                      .isHidden = isHidden};
  // What the action does after it has woken a task is kept apart from what it did before.
  const std::size_t firstMergeable = isEnclosed ? result_.runs.back().enclosedAtWake : 0;
  std::uint32_t& last = lastLogged_[access.site];
  if (last >= firstMergeable && last < footprint.size() && footprint[last].canMergeWith(access)) {
    footprint[last].begin = std::min(footprint[last].begin, access.begin);
    footprint[last].end = std::max(footprint[last].end, access.end);
  } else {
    last = static_cast<std::uint32_t>(footprint.size());
    footprint.push_back(access);
  }
}

std::uint32_t Machine::chooseFreely(std::uint32_t count) {
  if (count == 1) return 0;
  if (branching_ >= kMostBranches) pause(Pause::kChoice);
  return choose(running().task(), count);
}

// There must be a state between two waits, or they would look like one.
void Machine::want() {
  if (run_->hasGot) pause(Pause::kOperation);
  running().wants = true;
}

void Machine::got() {
  run_->hasGot = true;
  running().wants = false;
}

void Machine::print(std::string_view text) {
  result_.prints = true;
  if (listener != nullptr) listener->print(text);
}

void Machine::failIfException(abi::Status status) {
  if (const abi::Task& self = running().task(); tasking::isException(self, status)) {
    fail(Verdict::kException, "does not handle " + tasking::summaryOf(self.occurrence));
  }
}

void Machine::exit(int status) {
  header().hasFinished = true;
  header().exitStatus = status;
  observations.exitStatuses[static_cast<std::uint8_t>(status)] = 1;
  running().phase = Phase::kEnded;
  leave();
}

}  // namespace pada::checker
