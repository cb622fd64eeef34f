// The records of a task and of an entry call, and the one way in which a task blocks and is woken.
//
// A task blocks by testing a condition under its own lock and parking with the lock still held. Whoever makes the
// condition true does so under the same lock and then wakes it, so no wake-up is lost. Every wait tests again on
// waking. The lock order is in runtime/lock_order.h. Each operation says where another task may come in, by
// `kernel::interleave`.
#pragma once

#include <atomic>
#include <cstdint>
#include <limits>
#include <utility>

#include "runtime/abi.h"
#include "runtime/kernel/interleaving.h"
#include "runtime/kernel/kernel.h"
#include "runtime/tasking/observer.h"
#include "support/check.h"

namespace pada::tasking {

using abi::Call;
using abi::CallOutcome;
using abi::EntryQueue;
using abi::Master;
using abi::ProtectedObject;
using abi::Site;
using abi::Status;
using abi::Task;
using abi::Wait;
using kernel::Nanoseconds;
using kernel::Topic;
using PointKind = kernel::Point::Kind;

// What an abort reaches: the whole task, or the abortable part at that depth of nesting and all within it.
using AbortLevel = std::uint32_t;
inline constexpr AbortLevel kWholeTask = 0;
inline constexpr AbortLevel kNotAborted = std::numeric_limits<AbortLevel>::max();

// A timer that sets `expired` under its task's lock and wakes the task.
struct Alarm : kernel::Timer {
  Task* task = nullptr;
  AbortLevel aborts = kNotAborted;
  bool expired = false;
};

enum class Progress : std::uint8_t { kUnderWay, kServed, kFailed, kCancelled };

enum class Stage : std::uint8_t { kCreated, kActivating, kRunning, kCompleted, kTerminated };
constexpr bool hasCompleted(Stage stage) { return stage == Stage::kCompleted || stage == Stage::kTerminated; }
constexpr bool isPastActivation(Stage stage) { return stage != Stage::kCreated && stage != Stage::kActivating; }

enum class Activity : std::uint8_t {
  kCalling,
  kAccepting,
  kDelaying,
  kReading,
  kLocking,
  kActivating,
  kAwaiting,
  kAborting
};

// Of a task that has parked for the lock of a protected object.
enum class Turn : std::uint8_t { kInLine, kAwaitsHandOver, kToCompete, kHandedOver };
constexpr bool endsWait(Turn turn) { return turn == Turn::kToCompete || turn == Turn::kHandedOver; }

struct Requeue {
  abi::EntryTarget target;  // Its entry is null once the requeue has been made.
  bool withAbort;
  const Site* site;
};

struct Closure {  // An access-to-subprogram value.
  void* code = nullptr;
  void* link = nullptr;
};

struct NoteLink {  // See local_note.h.
  std::uintptr_t value;
  const NoteLink* outer;
};

struct AttributeSet;
struct SavedOccurrence;
struct SecondaryChunk;

}  // namespace pada::tasking

namespace pada::abi {

// An entry call from its start to its end, through any requeues; or the trigger of an asynchronous select.
struct Call {
  Task* caller = nullptr;
  void* parameters = nullptr;
  const Site* site = nullptr;
  std::int32_t priority = 0;
  tasking::AbortLevel abortedBelow = 0;  // The call is aborted when its caller's level is less than this.
  tasking::AbortLevel triggers = 0;      // The level that its completion aborts; kNotAborted for a simple call.

  // Guarded by the caller's lock once another task can see the call. Only `progress` is read without it.
  std::atomic<tasking::Progress> progress = tasking::Progress::kUnderWay;
  bool withAbort = true;        // False after a requeue without abort.
  bool cancellable = false;     // It was queued on `target` with abort, and may be there still.
  bool wasCancellable = false;  // At any time so far.
  bool withdrawn = false;       // The abortable part has ended.
  bool isFinishedByCaller = false;
  EntryTarget target;

  // Guarded by the lock of the target's owner. The queue is a ring; `next` is null outside it.
  Call* next = nullptr;
  Call* previous = nullptr;
  Call* otherEnd = nullptr;   // Only under Priority_Queuing: see entry_queue.cpp.
  std::uint32_t arrival = 0;  // Only under QueueOrder::kOldest.

  Call* outerRendezvous = nullptr;  // The acceptor's.
  Call* outer = nullptr;            // The caller's: the enclosing trigger, or the next spare record.
  tasking::Alarm alarm;
  Occurrence failure;
};

struct Task : kernel::Strand {
  // Guarded by `lock`, as are the task's entry queues.
  std::atomic<tasking::Stage> stage = tasking::Stage::kCreated;
  tasking::Activity activity = tasking::Activity::kCalling;  // While parked, as are `waitSite` and `awaited`.
  bool accepting = false;
  bool terminateIsOpen = false;
  bool isWitness = false;  // A master waits for this task to reach a terminate alternative.
  bool signalled = false;  // Its activations are complete, or the master that it awaits has news.
  std::atomic<tasking::AbortLevel> abortLevel = tasking::kNotAborted;
  std::atomic<std::int32_t> chosenAlternative = 0;  // Negative until a call arrives.
  std::uint32_t alternativeCount = 0;
  std::uint32_t queuedCalls = 0;
  std::uint32_t watchingMasters = 0;  // Of a witness: how many masters up the farthest is that waits for it.
  const Site* waitSite = nullptr;
  const void* awaited = nullptr;  // The Call, AcceptAlternatives, ProtectedObject or Master, as `activity` says.
  Call* rendezvous = nullptr;     // The innermost; a caller sets it only while `accepting`.
  const Master* idleFor = nullptr;
  Task* aborter = nullptr;               // It waits until this task has tried to cancel its call.
  std::atomic<Call*> ownCall = nullptr;  // Not a trigger. It is set without the lock, and cleared when it is over.

  // The task's own.
  Call* spareCalls = nullptr;
  Call* innermostTrigger = nullptr;
  Call firstCall;
  tasking::Requeue requeue{};
  const tasking::NoteLink* innermostNote = nullptr;
  tasking::Alarm alarm;
  const Exception* propagating = nullptr;  // While it awaits dependents, for the reports.
  tasking::SavedOccurrence* savedOccurrences = nullptr;
  tasking::SecondaryChunk* secondaryChunk = nullptr;
  tasking::SecondaryChunk* spareSecondaryChunk = nullptr;

  // Guarded by the lock on all parked contenders.
  Task* nextContender = nullptr;
  tasking::Turn turn = tasking::Turn::kInLine;

  // Changed under `priorityLock`. The last three need `changedCallersLock` too, and the links need only that.
  kernel::SpinLock<kernel::rank::kPriority> priorityLock;
  std::atomic<std::int32_t> priority = 0;
  Call* followingCall = nullptr;     // The queued call that takes this task's priority.
  std::uint64_t priorityChange = 0;  // When it was set, until that call has followed; otherwise zero.
  Task* changedBefore = nullptr;
  Task* changedAfter = nullptr;

  // Activation.
  Task* nextInChain = nullptr;
  Task* activator = nullptr;  // Null once it has been told.
  const Task* creator = nullptr;
  std::atomic<std::uint32_t> outstanding = 0;  // Activations or cancellations that this task waits for.
  std::atomic<bool> anActivationFailed = false;
  std::atomic<bool> aStartFailed = false;  // For want of a stack or a thread.

  // Guards this task's masters: their dependents, counts and finalizers.
  kernel::SpinLock<kernel::rank::kFamily> familyLock;
  bool hasSetFallback = false;
  Master* mastersWithDependents = nullptr;

  // Guarded by the family lock of `master`'s owner.
  Task* olderSibling = nullptr;
  Task* newerSibling = nullptr;
  std::atomic<Task*> fallbackSetter = nullptr;  // The nearest ancestor with `hasSetFallback`. Read without the lock.
  bool isLive = true;
  bool isServer = false;  // It has reached a terminate alternative at some time, or is a daemon.
  bool isReleased = false;

  // Guarded by `lock`.
  bool isDaemon = false;
  bool choseTerminate = false;
  bool completedAbnormally = false;
  bool deathIsReported = false;
  bool attributesHaveEnded = false;
  tasking::AttributeSet* attributes = nullptr;
  tasking::Closure specificHandler;
  tasking::Closure fallbackHandler;
  std::uint64_t number = 0;  // Zero until somebody asks.

  // Fixed at creation. The master is null for the environment task.
  Master* master = nullptr;
  Status (*body)(Task* self, void* link, void* object) = nullptr;
  void* link = nullptr;
  void* object = nullptr;
  const bool* bodyIsElaborated = nullptr;
  const NamePattern* name = nullptr;
  std::array<std::int64_t, kMaxNameIndexes> nameIndexes;
  std::uint64_t queueCount = 0;
};

}  // namespace pada::abi

namespace pada::tasking {

// Which open entry is served when priorities do not decide. The manual leaves it open, and a run takes the first.
enum class QueueOrder : std::uint8_t { kTextual, kOldest, kAny };

// All that the tasking rules keep outside the records that the kernel has allocated. A checker saves it whole.
struct alignas(128) Partition {
  // Fixed before the environment task starts.
  const abi::Program* program = nullptr;
  Task* environment = nullptr;
  bool priorityQueuing = false;
  bool detectBlocking = false;
  bool hasAborters = true;  // They look at `ownCall`, so a task needs its own lock to queue that call or to forget it.
  QueueOrder queueOrder = QueueOrder::kTextual;

  std::atomic<bool> hasTerminationHandlers = false;
  Closure deliverTermination;  // Set while Ada.Task_Termination is elaborated, before any task can have a handler.
  Closure auditTermination;    // Likewise, by Pada.Obligations.
  Closure finalizeAttributes;  // Likewise, by Pada.Attribute_Sets.
  std::uint32_t arrivals = 0;
  std::atomic<std::uint32_t> changedCallerCount = 0;

  alignas(64) Master libraryMaster{};
  std::atomic<std::uint64_t> lastTaskNumber = 0;
  kernel::SpinLock<kernel::rank::kAbort> abortLock;  // Held while the victims of one abort are made abnormal.

  // See priority_changes.h.
  kernel::SpinLock<kernel::rank::kChangedCallers> changedCallersLock;
  Task* changedCallers = nullptr;
  std::uint64_t priorityChanges = 0;
};
extern Partition partition;

// Lets contenders for the objects that `self` holds park, since it is about to stop running.
void markHeldObjects(Task& self);

void parkObserved(Task& self, Task* successor);

// Takes `self.lock` held and returns with it released.
inline void park(Task& self, Activity activity, const void* awaited, const Site* site, Task* successor = nullptr) {
  PADA_CHECK_IF_SANITIZED(self.lock.isHeld() && !self.parked, "a task parks under its own lock, and once");
  if (self.innermostHeld != nullptr) [[unlikely]] {
    markHeldObjects(self);
  }
  self.activity = activity;
  self.awaited = awaited;
  self.waitSite = site;
  self.parked = true;
  if (isObserved) [[unlikely]] {
    parkObserved(self, successor);
  } else {
    kernel::park(self, successor);
  }
}

// Returns once `isDone`, which is called under `self.lock`, is true.
template <typename Condition>
void parkUntil(Task& self, Activity activity, const void* awaited, const Site* site, Condition isDone) {
  for (self.lock.lock(); !isDone(); self.lock.lock()) {
    park(self, activity, awaited, site);
  }
  self.lock.unlock();
}

// Releases the task's lock. True if the task was parked, in which case the caller must resume it.
[[nodiscard]] inline bool unlockAndClaim(Task& task) {
  PADA_CHECK_IF_SANITIZED(task.lock.isHeld(), "a task is claimed under its lock");
  const bool wasParked = std::exchange(task.parked, false);
  task.lock.unlock();
  if (!wasParked) {
    kernel::noteSignal();
  }
  return wasParked;
}

inline void unlockAndWake(Task& task) {
  if (unlockAndClaim(task)) {
    kernel::resume(task);
  }
}

inline void yieldProcessor(Task& self) {
  markHeldObjects(self);
  observe(TaskEvent::kYielded, self);
  kernel::yield(self);
  observe(TaskEvent::kResumed, self);
}

inline bool hasStackFor(const Task& self, std::uint64_t bytes) {
  const auto top = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
  return top >= self.trueStackLimit && top - self.trueStackLimit >= bytes;
}

inline bool isCallable(const Task& task) { return !hasCompleted(task.stage) && task.abortLevel != kWholeTask; }

}  // namespace pada::tasking
