// A lock for a few instructions' work: one atomic exchange to take, a plain store to release.
//
// Releasing touches nothing after the store, so the next holder may free the lock. Any thread may release it.
#pragma once

#include <atomic>

#include "runtime/kernel/random_pauses.h"

namespace pada::kernel {

inline void relaxProcessor() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("isb");
#endif
}

class SpinLock {
 public:
  void lock() {
    if (!tryLock()) [[unlikely]] {
      lockContended();
    }
  }
  bool tryLock() {
    pauseAtRandom();
    return !held_.exchange(true, std::memory_order_acquire);
  }
  void unlock() {
    held_.store(false, std::memory_order_release);
    pauseAtRandom();
  }
  [[nodiscard]] bool isHeld() const { return held_.load(std::memory_order_relaxed); }

 private:
  void lockContended();

  std::atomic<bool> held_ = false;
};

}  // namespace pada::kernel
