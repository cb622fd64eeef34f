// Strands that are ready to run, oldest first. The counts may be read without the lock, as hints.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <mutex>
#include <utility>

#include "runtime/kernel/kernel.h"

namespace pada::kernel {

// Linked by `nextReady`, which means nothing in the last.
struct StrandList {
  Strand* first = nullptr;
  Strand* last = nullptr;
  std::uint64_t count = 0;

  void add(Strand& strand) {
    if (count == 0) {
      first = &strand;
    } else {
      last->nextReady = &strand;
    }
    last = &strand;
    ++count;
  }
};

class RunQueue {
 public:
  [[nodiscard]] std::uint64_t pushed() const { return pushed_.load(std::memory_order_relaxed); }
  [[nodiscard]] std::uint64_t popped() const { return popped_.load(std::memory_order_relaxed); }
  [[nodiscard]] bool isEmpty() const { return pushed() == popped(); }

  void push(Strand& strand) { append({.first = &strand, .last = &strand, .count = 1}); }

  void append(StrandList batch) {  // Not empty.
    batch.last->nextReady = nullptr;
    const std::lock_guard guard(lock_);
    if (first_ == nullptr) {
      first_ = batch.first;
    } else {
      last_->nextReady = batch.first;
    }
    last_ = batch.last;
    pushed_.store(pushed() + batch.count, std::memory_order_relaxed);
  }

  Strand* pop() { return isEmpty() ? nullptr : detach(1).first; }

  StrandList takeAll() {
    const std::lock_guard guard(lock_);
    const StrandList all{.first = std::exchange(first_, nullptr), .last = last_, .count = pushed() - popped()};
    popped_.store(pushed(), std::memory_order_relaxed);
    return all;
  }

  // Returns the oldest strand, and moves the rest of the older half to `thief`.
  Strand* stealInto(RunQueue& thief) {
    constexpr std::uint64_t kMostStolen = 128;
    const StrandList batch = detach(kMostStolen);
    if (batch.count > 1) {
      thief.append({.first = batch.first->nextReady, .last = batch.last, .count = batch.count - 1});
    }
    return batch.first;
  }

 private:
  // Takes the older half, but no more than `most`.
  StrandList detach(std::uint64_t most) {
    const std::lock_guard guard(lock_);
    if (first_ == nullptr) {
      return {};
    }
    StrandList batch{.first = first_, .last = first_, .count = std::min(most, (pushed() - popped() + 1) / 2)};
    for (std::uint64_t taken = 1; taken < batch.count; ++taken) {
      batch.last = batch.last->nextReady;
    }
    first_ = batch.last->nextReady;
    popped_.store(popped() + batch.count, std::memory_order_relaxed);
    return batch;
  }

  SpinLock<rank::kRunQueue> lock_;
  Strand* first_ = nullptr;
  Strand* last_ = nullptr;
  std::atomic<std::uint64_t> pushed_ = 0;
  std::atomic<std::uint64_t> popped_ = 0;
};

}  // namespace pada::kernel
