// The machine as the tasking layer sees it.
#include <fmt/core.h>

#include <cstring>

#include "checker/machine/machine.h"

namespace pada::checker {
namespace {

constexpr std::size_t kStackReserve = std::size_t{256} * 1024;
constexpr kernel::Nanoseconds kStartOfCalendar = 1'577'880'000 * kernel::kSecond;  // Noon on 2020-01-01.
constexpr std::uint32_t kMostYields = 4;

Slot& slotOf(kernel::Strand& strand) { return *(reinterpret_cast<Slot*>(&strand) - 1); }

Slot& ownerOf(kernel::Timer& timer) { return slotOf(*static_cast<tasking::Alarm&>(timer).task); }

void setStackLimit(kernel::Strand& strand, std::span<char> stack) {
  const std::size_t usable = std::clamp(strand.stackSize, kStackReserve, stack.size() - kStackReserve);
  strand.trueStackLimit = reinterpret_cast<std::uintptr_t>(stack.data() + stack.size() - usable);
}

}  // namespace

int Machine::run(kernel::Strand& first, const kernel::Client& client) {
  client_ = client;
  descriptor_ = *tasking::partition.program;
  // An exception has escaped when the main procedure propagates it, even if library tasks then run for ever.
  elaborateAndRun_ = std::exchange(descriptor_.elaborateAndRun, [](abi::Task* self, abi::Master* master) {
    const abi::Status status = machine().elaborateAndRun_(self, master);
    machine().failIfException(status);
    return status;
  });
  tasking::partition.program = &descriptor_;
  setStackLimit(first, memory.nativeStack(numberOf(first)));
  slotOf(first).phase = Phase::kStarting;
  return 0;
}

void Machine::finish(int status) {
  if (status != 0 && !running().task().completedAbnormally) failIfException(abi::Status::kPropagating);
  exit(status != 0 ? status : header().exitStatus);
}

void Machine::start(kernel::Strand& strand) {
  setStackLimit(strand, memory.nativeStack(numberOf(strand)));
  slotOf(strand).phase = Phase::kStarting;
  if (rules.mergesWakes && !isAbortable(slotOf(strand).task())) makeReady(numberOf(strand));
}

// Termination orders the task's last accesses before its master goes on, so they must be seen first.
void Machine::retire(kernel::Strand& self) {
  if (static_cast<abi::Task&>(self).master == nullptr) return;
  if (!run_->trailing.empty() || program.traits.asksTaskStage || !rules.mergesWakes) pause(Pause::kTermination);
  if (listener != nullptr) listener->tell("terminates");
}

void Machine::park(kernel::Strand& self, kernel::Strand* successor) {
  self.lock.unlock();
  if (isObserving()) fail(Verdict::kException, "an invariant blocks");
  if (successor != nullptr) resume(*successor);
  running().phase = Phase::kParked;
  suspend();
}

// What a woken task does first is no operation of its own, unless it may find itself aborted or cancel its call.
void Machine::resume(kernel::Strand& strand) {
  Slot& woken = slotOf(strand);
  woken.phase = Phase::kWoken;
  if (rules.mergesWakes && !woken.isInCall() && !isAbortable(woken.task())) makeReady(numberOf(strand));
}

// Only a loop inside the runtime yields again and again with no poll between.
void Machine::yield(kernel::Strand& self) {
  result_.hasLooped = true;
  if (++yields_ > kMostYields) pause(Pause::kInRuntime, &self);
}

std::uint32_t Machine::choose(kernel::Strand& /*self*/, std::uint32_t count) {
  branching_ = std::min<std::uint64_t>(branching_ * count, std::numeric_limits<std::uint32_t>::max());
  return choices_->choose(count);
}

kernel::Nanoseconds Machine::monotonicTime() { return header().now; }

kernel::Nanoseconds Machine::unixTime() {
  return kStartOfCalendar + std::min(header().now, kernel::kEndOfTime - kStartOfCalendar);
}

void Machine::armAt(kernel::Timer& timer, kernel::Nanoseconds deadline) {
  Slot& owner = ownerOf(timer);
  if (owner.timerCount == Slot::kMostTimers) {
    fail(Verdict::kIncomplete, fmt::format("waits for more than {} delays at once", Slot::kMostTimers));
  }
  owner.timers[owner.timerCount++] = &timer;
  timer.key = rules.time == Time::kOrdered || program.traits.readsClock ? deadline : 0;
  timer.state = kernel::Timer::State::kAwaitingTime;
}

void Machine::disarm(kernel::Timer& timer) {
  Slot& owner = ownerOf(timer);
  const std::span armed(owner.timers.data(), owner.timerCount--);
  *std::remove(armed.begin(), armed.end(), &timer) = nullptr;
  timer.key = 0;
  timer.state = kernel::Timer::State::kIdle;
}

// If the program never looks at the clock, it stays at zero and the deadlines come nearer instead.
void Machine::fire(Slot& owner, std::size_t index) {
  kernel::Timer& timer = *owner.timers[index];
  const kernel::Nanoseconds deadline = timer.key;
  disarm(timer);
  if (program.traits.readsClock) {
    header().now = std::max(header().now, deadline);
  } else if (deadline != 0) {
    for (std::uint32_t task = 0; task < memory.taskCount(); ++task) {
      for (kernel::Timer* other : std::span(slot(task).timers.data(), slot(task).timerCount)) {
        if (other->key != kernel::kEndOfTime) other->key -= deadline;
      }
    }
  }
  // A timer can fire at any moment, so nothing is lost if its task acts on it at once.
  if (timer.fire(timer) != nullptr) {
    owner.phase = Phase::kWoken;
    if (rules.mergesWakes) makeReady(numberOf(owner.task()));
  }
}

void* Machine::occupy(std::uint32_t task, std::size_t recordSize) {
  const std::size_t extent = roundUp(sizeof(Slot) + recordSize, kDataAlignment);
  Slot& taken = slot(task);
  std::memset(static_cast<void*>(&taken), 0, roundUp(extent, kPageSize));
  taken.extent = static_cast<std::uint32_t>(extent);
  return &taken.task();
}

void* Machine::allocateStrand(std::size_t bytes) {
  std::uint32_t task = 0;
  while (task < memory.taskCount() && slot(task).extent != 0) ++task;
  if (task == kMostTasks) fail(Verdict::kIncomplete, fmt::format("makes more than {} tasks at once", kMostTasks));
  if (bytes > Memory::kLargestRegion / 4) fail(Verdict::kIncomplete, "makes a task with too many entries");
  memory.includeTask(task);
  return occupy(task, bytes);
}

void* Machine::allocate(std::size_t bytes) {
  void* storage = memory.allocate(numberOf(running().task()), bytes);
  if (storage == nullptr) {
    fail(Verdict::kIncomplete, fmt::format("allocates more than {} MiB", Memory::kLargestRegion >> 20));
  }
  return storage;
}

// If a heap's owner could reuse a block at once, its accesses would seem to conflict with those of the task that freed
// it.
void Machine::deallocate(void* record) {
  if (record == nullptr) return;
  if (Slot& owner = slot(Memory::taskOf(memory.regionOf(record))); record == &owner.task()) {
    memory.release(owner.quarantine);
    std::memset(static_cast<void*>(&owner), 0, kPageSize);
  } else if (running_ != nullptr && running_ != &owner && running_->isLive() && !isObserving()) {
    memory.quarantine(record, running_->quarantine);
  } else {
    memory.deallocate(record);
  }
}

void Machine::interleave(kernel::Strand& /*self*/, const void* subject, const abi::ProtectedObject* object) {
  pause(Pause::kInRuntime, subject, object);
}

}  // namespace pada::checker
