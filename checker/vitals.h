// What a search shows of itself to the process that watches over it. It lies in shared memory, and starts as zeros.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <string>
#include <string_view>

namespace pada::checker {

// A short text. Of those that workers offer, the first is kept.
class Remark {
 public:
  [[nodiscard]] bool isMade() const { return isMade_.load(std::memory_order_relaxed); }
  void make(std::string_view text) {
    if (!isMade_.exchange(true)) text.copy(text_.data(), text_.size() - 1);
  }
  [[nodiscard]] std::string text() const { return text_.data(); }

 private:
  std::atomic<bool> isMade_;
  std::array<char, 200> text_;
};

struct Vitals {
  enum class Stop : std::uint8_t { kNone, kInterrupt, kTime, kStates, kMemory };

  // The first cause stands. The search ends as soon as it notices.
  void requestStop(Stop cause) {
    Stop none = Stop::kNone;
    stop.compare_exchange_strong(none, cause);
  }

  std::atomic<Stop> stop;
  std::atomic<bool> hasRunOutOfMemory;  // A process of the search has ended in the middle of its work.
  Remark unmodelled;  // Something that the program has done and no state holds, as in "calls the import 'rand'".

  alignas(64) std::atomic<std::uint64_t> states;
  std::atomic<std::uint64_t> schedules;
  std::atomic<std::uint64_t> transitions;
  std::atomic<std::uint64_t> bytes;
};

}  // namespace pada::checker
