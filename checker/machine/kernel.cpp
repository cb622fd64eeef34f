#include "checker/machine/kernel.h"

#include <fmt/core.h>

#include <cstring>

#include "runtime/kernel/implementation.h"
#include "support/check.h"

namespace pada::checker {
namespace {

using kernel::kEndOfTime;
using kernel::Nanoseconds;
using kernel::Strand;
using kernel::Timer;

constexpr std::size_t kStackReserve = std::size_t{256} * 1024;
constexpr Nanoseconds kStartOfCalendar = 1'577'880'000 * kernel::kSecond;  // Noon on 2020-01-01.

Slot& ownerOf(Timer& timer) { return Slot::of(*static_cast<tasking::Alarm&>(timer).task); }

// A timed call has its deadline from the start, but arms its timer only once it is queued.
Timer* unarmedTimeoutOf(Slot& slot) {
  abi::Call* call = slot.isLive() ? slot.task().ownCall.load() : nullptr;
  const bool isUnarmed = call != nullptr && call->alarm.state == Timer::State::kIdle && call->alarm.key != kEndOfTime;
  return isUnarmed ? &call->alarm : nullptr;
}

}  // namespace

Kernel::Kernel(Rules rules, State& state, const Visibility& visibility, AccessLog& log, Stepper& stepper,
               Interleaver& interleaver, std::optional<Observations>& observations)
    : rules_(rules),
      state_(state),
      visibility_(visibility),
      log_(log),
      stepper_(stepper),
      interleaver_(interleaver),
      observations_(observations) {
  static constexpr kernel::Implementation kImplementation{
      .run = [](Strand& first, const kernel::Client& client) { return instance->run(first, client); },
      .finish = [](int status) { instance->finish(status); },
      .start = [](Strand& strand) { instance->start(strand); },
      .retire =
          [](Strand& self) {
            if (&self != tasking::partition.environment) instance->stepper_.tell([] { return "terminates"; });
          },
      .park = [](Strand& self, Strand* successor) { instance->park(self, successor); },
      .resume = [](Strand& strand) { instance->resume(strand); },
      .resumeLater = [](Strand& strand) { instance->resume(strand); },
      .yield = [](Strand& /*self*/) {},
      .isPreempted = [](const Strand& /*self*/) { return false; },
      .backOff = [](Strand& /*self*/, std::uint32_t /*attempt*/) { return false; },
      .choose = [](std::uint32_t count) { return instance->stepper_.choose(count); },
      .monotonicTime = [] { return instance->state_.header().now; },
      .unixTime = [] { return kStartOfCalendar + std::min(kernel::monotonicTime(), kEndOfTime - kStartOfCalendar); },
      .hasCome = [](Nanoseconds deadline) { return instance->hasCome(deadline); },
      .measureProcessorTime = [] {},
      .processorTime = [](const Strand& /*strand*/) { return Nanoseconds{0}; },
      .armAt = [](Timer& timer, Nanoseconds deadline) { instance->armAt(timer, deadline); },
      .disarm =
          [](Timer& timer) {
            instance->stepper_.run.hasDisarmed = true;
            disarm(timer);
          },
      .allocateStrand = [](std::size_t bytes) { return instance->allocateStrand(bytes); },
      .allocate = [](std::size_t bytes) { return instance->allocate(bytes); },
      .allocateZeroed = [](std::size_t bytes) { return instance->allocate(bytes); },
      .deallocate = [](void* record) { instance->deallocate(record); },
      .interleave = [](const kernel::Point& point) { instance->interleaver_.interleave(point); },
      .noteUse = [](const kernel::Use& use) { instance->interleaver_.noteUse(use); },
      .noteSignal = [] { instance->interleaver_.noteSignal(); },
  };
  instance = this;
  kernel::substitute(kImplementation);
}

// ---- Strands

int Kernel::run(Strand& first, const kernel::Client& client) {
  stepper_.runTask = client.run;
  descriptor_ = *tasking::partition.program;
  // An exception has escaped when the main procedure propagates it, even if library tasks then run for ever.
  elaborateAndRun_ = std::exchange(descriptor_.elaborateAndRun, [](abi::Task* self, abi::Master* master) {
    const abi::Status status = instance->elaborateAndRun_(self, master);
    instance->stepper_.failIfException(status);
    return status;
  });
  tasking::partition.program = &descriptor_;
  prepare(first);
  Slot::of(first).phase = Phase::kStarting;
  return 0;
}

void Kernel::finish(int status) {
  if (status != 0 && !stepper_.running().task().completedAbnormally)
    stepper_.failIfException(abi::Status::kPropagating);
  exit(status != 0 ? status : state_.header().exitStatus);
}

void Kernel::exit(int status) {
  state_.header().hasFinished = true;
  state_.header().exitStatus = status;
  observations_->exitStatuses[static_cast<std::uint8_t>(status)] = 1;
  stepper_.running().phase = Phase::kEnded;
  stepper_.leave();
}

void Kernel::prepare(Strand& strand) {
  const std::span<char> stack = state_.memory.nativeStack(state_.numberOf(strand));
  const std::size_t usable = std::clamp(strand.stackSize, kStackReserve, stack.size() - kStackReserve);
  strand.trueStackLimit = reinterpret_cast<std::uintptr_t>(stack.data() + stack.size() - usable);
}

void Kernel::start(Strand& strand) {
  prepare(strand);
  makeRunnable(Slot::of(strand), Phase::kStarting);
}

void Kernel::resume(Strand& strand) { makeRunnable(Slot::of(strand), Phase::kWoken); }

// Up to its next point, a woken task does nothing whose moment another could tell. There are two exceptions: the rest
// of an atomic section has no points, and a timer that it would disarm could still move the clock.
void Kernel::makeRunnable(Slot& slot, Phase phase) {
  const std::uint32_t task = state_.numberOf(slot.task());
  slot.phase = phase;
  if (stepper_.hasRunningTask()) {
    stepper_.result.woken.push_back(task);
    log_.noteWake(task);
  }
  const bool couldMoveClock = keepsClock() && slot.timerCount != 0;
  if (rules_.mergesWakes && slot.atomicDepth == 0 && !couldMoveClock) stepper_.makeReady(task);
}

// A delay that may end at any moment and moves no clock is no different from being slow.
bool Kernel::canSkipDelay(const Slot& slot) const {
  return rules_.skipsDelays && rules_.time == Time::kAny && !keepsClock() && !stepper_.isIndivisible() &&
         slot.task().activity == tasking::Activity::kDelaying && slot.task().alarm.key != kEndOfTime;
}

void Kernel::park(Strand& self, Strand* successor) {
  self.lock.unlock();
  if (successor != nullptr) resume(*successor);
  if (Slot& slot = stepper_.running(); canSkipDelay(slot)) {
    Timer& timer = slot.task().alarm;
    disarm(timer);
    timer.fire(timer);
    stepper_.result.endsDelay = true;
    return;
  }
  stepper_.park();
}

// ---- Time

// Ordered time needs the clock to place such a deadline. Otherwise any time may have passed without one.
bool Kernel::hasCome(Nanoseconds deadline) {
  if (deadline <= state_.header().now) return true;
  if (deadline == kEndOfTime) return false;
  if (rules_.time == Time::kOrdered) interleaver_.requireInUse(kernel::Topic::kClock);
  return !keepsClock() && stepper_.chooseAfterPause(2) != 0;
}

void Kernel::armAt(Timer& timer, Nanoseconds deadline) {
  Slot& owner = ownerOf(timer);
  if (owner.timerCount == Slot::kMostTimers) {
    stepper_.fail(Verdict::kIncomplete, fmt::format("waits for more than {} delays at once", Slot::kMostTimers));
  }
  owner.timers[owner.timerCount++] = &timer;
  timer.key = rules_.time == Time::kOrdered || keepsClock() || deadline == kEndOfTime ? deadline : 0;
  timer.state = Timer::State::kAwaitingTime;
}

void Kernel::disarm(Timer& timer) {
  Slot& owner = ownerOf(timer);
  PADA_CHECK_IF_SANITIZED(std::ranges::count(owner.armedTimers(), &timer) == 1,
                          "an armed timer is in its task's list once");
  const std::span armed(owner.timers.data(), owner.timerCount--);
  *std::remove(armed.begin(), armed.end(), &timer) = nullptr;
  timer.key = 0;
  timer.state = Timer::State::kIdle;
}

void Kernel::fire(Move move) {
  Slot& owner = state_.slot(move.task);
  PADA_CHECK_IF_SANITIZED(move.timer != 0 && move.timer <= owner.timerCount, "only an armed timer fires");
  Timer& timer = *owner.timers[move.timer - 1];
  stepper_.result.endsDelay = true;
  if (timer.key == kEndOfTime) {
    stepper_.result.rests = true;
    return;
  }
  advanceTime(timer.key);
  disarm(timer);
  if (timer.fire(timer) != nullptr) makeRunnable(owner, Phase::kWoken);
}

void Kernel::advanceTime(Nanoseconds deadline) {
  Header& header = state_.header();
  if (deadline <= header.now) return;
  bool anyCanMove = false;
  for (std::uint32_t task = 0; task < state_.taskCount(); ++task) {
    anyCanMove = anyCanMove || state_.slot(task).canMove();
    for (Timer* other : state_.slot(task).armedTimers()) {
      if (!keepsClock() && other->key != kEndOfTime) other->key -= deadline;
    }
    if (Timer* unarmed = unarmedTimeoutOf(state_.slot(task)); unarmed != nullptr && !keepsClock()) {
      unarmed->key -= std::min(unarmed->key, deadline);
    }
  }
  if (!keepsClock()) return;
  header.now = deadline;
  // Ordered time that has waited for every task to block comes after all that they did.
  if (rules_.time == Time::kAny || anyCanMove) {
    interleaver_.noteUse({.topic = kernel::Topic::kClock, .writes = true, .isRoutine = true});
  }
}

// ---- Storage

void* Kernel::allocateStrand(std::size_t bytes) {
  std::uint32_t task = 0;
  while (task < state_.taskCount() && state_.slot(task).extent != 0) ++task;
  if (task == kMostTasks) {
    stepper_.fail(Verdict::kIncomplete, fmt::format("makes more than {} tasks at once", kMostTasks));
  }
  if (bytes > Memory::kLargestRegion / 4) stepper_.fail(Verdict::kIncomplete, "makes a task with too many entries");
  state_.memory.includeTask(task);
  return state_.occupy(task, bytes);
}

void* Kernel::allocate(std::size_t bytes) {
  void* storage = state_.memory.allocate(stepper_.runningNumber(), bytes);
  if (storage == nullptr) {
    stepper_.fail(Verdict::kIncomplete, fmt::format("allocates more than {} MiB", Memory::kLargestRegion >> 20));
  }
  return storage;
}

// If a heap's owner could reuse a block at once, its accesses would seem to conflict with those of the task that freed
// it.
void Kernel::deallocate(void* record) {
  if (record == nullptr) return;
  Memory& memory = state_.memory;
  Slot& owner = state_.slot(Memory::taskOf(memory.regionOf(record)));
  if (record == &owner.task()) {
    memory.release(owner.quarantine);
    std::memset(static_cast<void*>(&owner), 0, kPageSize);
  } else if (stepper_.hasRunningTask() && &stepper_.running() != &owner && stepper_.running().isLive() &&
             !stepper_.isObserving()) {
    memory.quarantine(record, stepper_.running().quarantine);
  } else {
    memory.deallocate(record);
  }
}

}  // namespace pada::checker
