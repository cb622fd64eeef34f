// A mutex of the system's, with a rank. A thread that waits for it sleeps, and its fiber with it.
#pragma once

#include <mutex>

#include "runtime/kernel/held_locks.h"

namespace pada::kernel {

template <const LockRank& Rank>
class Mutex {
 public:
  void lock() {
    held_locks::willWaitFor(Rank);
    mutex_.lock();
    held_locks::hasTaken(Rank);
  }
  void unlock() {
    held_locks::willRelease(Rank);
    mutex_.unlock();
  }

 private:
  std::mutex mutex_;
};

}  // namespace pada::kernel
