// A lock that may be held through a blocking call. A fiber that waits for it polls, and parks once the holder seems
// stuck. Parking sooner would let its worker start task after task, only for each to take a stack and park too.
//
// A release wakes one waiter, which competes with newcomers. If it loses, the next release is reserved for it. To the
// layers above, a waiting strand is still running.
#pragma once

#include <atomic>
#include <cstdint>

#include "runtime/kernel/kernel.h"

namespace pada::kernel {

// All that does not depend on the rank.
class SleepingLockBase {
 public:
  // For the end of the process. After `close` nobody else gets the lock, and once it `isFree` the caller has it.
  void close();
  bool isFree();

 protected:
  void take();
  void release();

 private:
  struct Waiter {
    Strand* fiber = nullptr;  // Null for a thread.
    Waiter* next = nullptr;
    bool hasLost = false;
    std::atomic<std::uint32_t> permit = 0;
  };

  [[nodiscard]] bool isOpenToNewcomers() const { return !isHeld_ && !isReserved_ && !isClosed_; }
  void pollWhileHeld();
  void await(Waiter& waiter);

  SpinLock<rank::kSleepers> guard_;
  std::atomic<bool> isHeld_ = false;
  bool isHolderStuck_ = false;
  bool isClosed_ = false;
  bool isReserved_ = false;  // For the waiter that has been woken.
  bool hasWoken_ = false;    // A waiter has left the line and not yet looked at the lock.
  Waiter* first_ = nullptr;
  Waiter* last_ = nullptr;
};

// Its holder must not park, and so stays on its thread.
template <const LockRank& Rank>
class SleepingLock : public SleepingLockBase {
 public:
  void lock() {
    held_locks::willWaitFor(Rank);
    take();
    held_locks::hasTaken(Rank);
  }
  void unlock() {
    held_locks::willRelease(Rank);
    release();
  }
};

}  // namespace pada::kernel
