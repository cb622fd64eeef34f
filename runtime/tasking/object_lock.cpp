// Contention for a protected object: spin, then yield, then park.
//
// Parked contenders form a line, and a release wakes only the first. It competes with newcomers, since handing the lock
// down the line would make every later call pay for a task switch. Once it has lost, it is handed the lock, so that
// none starves. The first stays in the line until it has the lock, and then sees to it that the next will be woken.
#include "runtime/tasking/object_lock.h"

#include <mutex>

#include "runtime/tasking/delays.h"
#include "runtime/tasking/exceptions.h"
#include "support/check.h"

namespace pada::tasking {

kernel::SpinLock<kernel::rank::kContenders> contendersLock;

namespace {

constexpr Nanoseconds kFirstRecheck = kernel::kMillisecond;
constexpr Nanoseconds kLongestRecheck = 64 * kernel::kMillisecond;

// The holder has stopped running, or has outlasted another contender's patience.
bool isHeldForLong(const ProtectedObject& object) {
  return (object.needsService.load(std::memory_order_relaxed) & (kHolderAway | kContended)) != 0;
}

bool spinForLock(Task& self, ProtectedObject& object) {
  for (std::uint32_t attempt = 0; !isHeldForLong(object) && kernel::backOff(self, attempt); ++attempt) {
    if (tryLockObject(self, object)) {
      return true;
    }
  }
  return false;
}

// True if `self` is the first.
bool joinLine(Task& self, ProtectedObject& object) {
  Task* last = std::exchange(object.lastParked, &self);
  self.nextContender = last == nullptr ? &self : std::exchange(last->nextContender, &self);
  return last == nullptr;
}

// With the object held, so the flag cannot be lost.
void leaveLine(Task& self, ProtectedObject& object) {
  PADA_CHECK(holds(self, object) && object.lastParked->nextContender == &self,
             "only the first contender leaves the line, and with the lock");
  if (object.lastParked == &self) {
    object.lastParked = nullptr;
  } else {
    object.lastParked->nextContender = self.nextContender;
    setServiceFlags(object, kContended, 0);
  }
}

void awaitTurn(Task& self, const ProtectedObject& object, const Site* site, Nanoseconds limit) {
  if (limit != kernel::kEndOfTime) {
    setAlarm(self.alarm, kernel::monotonicTime() + limit);
  }
  parkUntil(self, Activity::kLocking, &object, site, [&] { return endsWait(self.turn) || self.alarm.expired; });
  kernel::disarm(self.alarm);
  self.alarm.expired = false;
}

// As the first in line. `guard` is locked before and after.
void awaitHandOver(Task& self, ProtectedObject& object, const Site* site,
                   std::unique_lock<decltype(contendersLock)>& guard) {
  self.turn = Turn::kAwaitsHandOver;
  for (Nanoseconds recheck = kFirstRecheck; self.turn != Turn::kHandedOver;) {
    const bool isSureToBeWoken = (object.needsService.fetch_or(kContended) & kHolderAway) != 0;
    if (tryLockObject(self, object)) {
      return;
    }
    guard.unlock();
    awaitTurn(self, object, site, isSureToBeWoken ? kernel::kEndOfTime : recheck);
    recheck = std::min(2 * recheck, kLongestRecheck);
    guard.lock();
  }
}

}  // namespace

void markHeldObjects(Task& self) {
  for (ProtectedObject* object = self.innermostHeld; object != nullptr; object = object->outerHeld) {
    setServiceFlags(*object, kHolderAway, 0);
  }
}

void lockContendedObject(Task& self, ProtectedObject& object, const Site* site) {
  kernel::held_locks::willWaitFor(kernel::rank::kProtectedObject);
  if (kernel::isChecked) {  // A checker tries every order of contenders, so they need no line.
    while (!tryLockObject(self, object)) {
      kernel::interleave({.kind = PointKind::kContention, .object = &object});
    }
    return;
  }
  if (holds(self, object)) {
    markHeldObjects(self);  // It will park for ever, and show in the deadlock report.
  }
  if (spinForLock(self, object)) {
    return;
  }
  kernel::noteWaitForStrand();
  std::unique_lock guard(contendersLock);
  bool hasLock = false;
  if (!joinLine(self, object)) {
    self.turn = Turn::kInLine;
    object.needsService.fetch_or(kContended);  // Only to spare newcomers the spinning.
    guard.unlock();
    awaitTurn(self, object, site, kernel::kEndOfTime);
    hasLock = tryLockObject(self, object) || spinForLock(self, object);
    guard.lock();
  }
  if (!hasLock) {
    awaitHandOver(self, object, site, guard);
  }
  leaveLine(self, object);
}

void handOverObject(ProtectedObject& object) {
  std::unique_lock guard(contendersLock);
  Task* first = object.lastParked == nullptr ? nullptr : object.lastParked->nextContender;
  const bool handsOver = first != nullptr && first->turn == Turn::kAwaitsHandOver;
  setServiceFlags(object, 0, kHolderAway | kContended);
  object.owner.store(handsOver ? first : nullptr, std::memory_order_release);
  if (first == nullptr || first->turn == Turn::kToCompete) {
    return;
  }
  first->lock.lock();
  first->turn = handsOver ? Turn::kHandedOver : Turn::kToCompete;
  guard.unlock();
  unlockAndWake(*first);
}

Status refuseSecondEntry(Task& self, const ProtectedObject& object, const Site* site) {
  for (ProtectedObject* held = self.innermostHeld; partition.detectBlocking && held != nullptr;
       held = held->outerHeld) {
    if (&objectBehind(*held) == &object) {
      return raise(self, abi::pada_program_error, "external call on a protected object that the task already holds",
                   site);
    }
  }
  return Status::kNormal;
}

extern "C" Status pada_protected_lock(Task* self, ProtectedObject* object, const Site* site) {
  if (const Status status = refuseSecondEntry(*self, *object, site); status != Status::kNormal) {
    return status;
  }
  kernel::interleave({.name = "protected procedure", .object = object});
  lockContendedObject(*self, *object, site);
  return Status::kNormal;
}

}  // namespace pada::tasking
