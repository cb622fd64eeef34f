// The memory that a search has taken, as /proc tells it to the watcher. Without /proc it is always zero.
#pragma once

#include <sys/types.h>

#include <atomic>
#include <cstdint>

namespace pada::driver {

// It lies in shared memory, and starts as zeros.
class MemoryGauge {
 public:
  struct Reading {
    std::uint64_t ofFirstProcess = 0;  // With the tables that all share.
    std::uint64_t inAll = 0;           // With what each other worker has of its own.
  };

  void start();  // In the searching process. What that has taken so far does not count.
  [[nodiscard]] bool isStarted() const { return isStarted_; }
  [[nodiscard]] Reading read() const;

 private:
  pid_t process_;  // As /proc numbers it, which may be mounted for another namespace.
  std::uint64_t residentAtStart_;
  std::uint64_t ownAtStart_;
  std::atomic<bool> isStarted_;
};

}  // namespace pada::driver
