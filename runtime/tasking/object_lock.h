// The lock of a protected object, which compiled code takes and releases in line (see abi::ProtectedObject).
//
// Only the holder writes `needsService` with plain stores. A contender may add kContended atomically, and that bit may
// be lost, so the first in line parks without a time limit only on seeing kHolderAway, which the holder will notice.
#pragma once

#include "runtime/tasking/task.h"
#include "support/check.h"

namespace pada::tasking {

inline constexpr std::uint32_t kHasCallers = 1;
inline constexpr std::uint32_t kHolderAway = 2;  // It has parked or yielded during this protected action.
inline constexpr std::uint32_t kContended = 4;
inline constexpr std::uint32_t kIsStandIn = 8;  // Its `link` is the object; see protected_functions.cpp.

// Guards every object's line, which is a ring through `lastParked`, and the clearing of its flags. A parked contender's
// `turn` is changed under its own lock too.
extern kernel::SpinLock<kernel::rank::kContenders> contendersLock;

// With that lock held, such a holder cannot release the object. Null if there is none.
inline Task* absentHolderOf(const ProtectedObject& object) {
  return (object.needsService.load() & kHolderAway) != 0 ? object.owner.load() : nullptr;
}

inline void setServiceFlags(ProtectedObject& object, std::uint32_t set, std::uint32_t clear) {
  const std::uint32_t flags = object.needsService.load(std::memory_order_relaxed);
  object.needsService.store((flags | set) & ~clear, std::memory_order_relaxed);
}

inline bool holds(const Task& self, const ProtectedObject& object) {
  return object.owner.load(std::memory_order_acquire) == &self;
}

inline bool isStandIn(const ProtectedObject& held) {
  return (held.needsService.load(std::memory_order_relaxed) & kIsStandIn) != 0;
}

// For a member of a task's chain of held objects.
inline ProtectedObject& objectBehind(ProtectedObject& held) {
  return isStandIn(held) ? *static_cast<ProtectedObject*>(held.link) : held;
}

// Under Detect_Blocking, raises Program_Error if the task is inside the object already (RM H.5).
Status refuseSecondEntry(Task& self, const ProtectedObject& object, const Site* site);

inline bool tryLockObject(Task& self, ProtectedObject& object) {
  Task* nobody = nullptr;
  return object.owner.compare_exchange_strong(nobody, &self, std::memory_order_acquire);
}

void lockContendedObject(Task& self, ProtectedObject& object, const Site* site);
void handOverObject(ProtectedObject& object);

inline void linkHeldObject(Task& self, ProtectedObject& object) {
  object.outerHeld = std::exchange(self.innermostHeld, &object);
}

inline void lockObject(Task& self, ProtectedObject& object, const Site* site) {
  kernel::held_locks::willWaitFor(kernel::rank::kProtectedObject);
  if (!tryLockObject(self, object)) [[unlikely]] {
    lockContendedObject(self, object, site);
  }
  linkHeldObject(self, object);
}

// The object may be gone as soon as this has released it.
inline void unlockObject(Task& self, ProtectedObject& object) {
  PADA_CHECK_IF_SANITIZED(holds(self, object) && self.innermostHeld == &object,
                          "protected actions end innermost first");
  self.innermostHeld = object.outerHeld;
  if ((object.needsService.load(std::memory_order_relaxed) & (kHolderAway | kContended)) != 0) [[unlikely]] {
    handOverObject(object);
  } else {
    object.owner.store(nullptr, std::memory_order_release);
  }
}

}  // namespace pada::tasking
