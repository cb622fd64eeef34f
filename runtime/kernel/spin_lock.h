// A lock for a few instructions' work: one atomic exchange to take, a plain store to release.
//
// Releasing touches nothing after the store, so the next holder may free the lock. Any context on the same thread may
// release it.
#pragma once

#include <atomic>

#include "runtime/kernel/held_locks.h"
#include "runtime/kernel/random_pauses.h"

namespace pada::kernel {

inline void relaxProcessor() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("isb");
#endif
}

inline bool tryToSet(std::atomic<bool>& held) {
  pauseAtRandom();
  return !held.exchange(true, std::memory_order_acquire);
}

void spinUntilSet(std::atomic<bool>& held);

template <const LockRank& Rank>
class SpinLock {
 public:
  void lock() {
    held_locks::willWaitFor(Rank);
    take();
  }
  // Under others of the same rank, where runtime/lock_order.h gives an order among them.
  void lockNested() {
    held_locks::willWaitForNested(Rank);
    take();
  }
  bool tryLock() {
    const bool isTaken = tryToSet(held_);
    if (isTaken) {
      held_locks::hasTaken(Rank);
    }
    return isTaken;
  }
  void unlock() {
    held_locks::willRelease(Rank);
    held_.store(false, std::memory_order_release);
    pauseAtRandom();
  }
  [[nodiscard]] bool isHeld() const { return held_.load(std::memory_order_relaxed); }

 private:
  void take() {
    if (!tryToSet(held_)) [[unlikely]] {
      spinUntilSet(held_);
    }
    held_locks::hasTaken(Rank);
  }

  std::atomic<bool> held_ = false;
};

}  // namespace pada::kernel
