// The limits on a search, Ctrl-C, and the line that shows how far it has got.
#pragma once

#include <sys/types.h>

#include <atomic>
#include <chrono>
#include <string>

#include "checker/mapping.h"
#include "checker/options.h"

namespace pada::checker {

// There is one at a time. Any worker may use it.
class Budget {
 public:
  struct Spent {
    std::uint64_t states = 0;
    std::uint64_t schedules = 0;
    std::uint64_t transitions = 0;
    std::uint64_t bytes = 0;
  };

  explicit Budget(Limits limits);
  Budget(const Budget&) = delete;
  Budget& operator=(const Budget&) = delete;
  ~Budget();

  void review(const Spent& spent);
  [[nodiscard]] bool isExhausted() const { return cause_->load(std::memory_order_relaxed) != Cause::kNone; }
  [[nodiscard]] std::string reason() const;

 private:
  enum class Cause : std::uint8_t { kNone, kInterrupt, kTime, kStates, kMemory };

  static void onInterrupt(int signal);
  static inline Budget* instance = nullptr;

  Limits limits_;
  Shared<std::atomic<Cause>> cause_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  pid_t showingProcess_ = 0;  // Zero off a terminal.
  double lastShown_ = 0;
};

}  // namespace pada::checker
