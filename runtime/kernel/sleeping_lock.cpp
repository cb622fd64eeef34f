#include "runtime/kernel/sleeping_lock.h"

#include <mutex>
#include <utility>

#include "runtime/kernel/fibers.h"
#include "runtime/kernel/system.h"

namespace pada::kernel {

// Takes `guard_` held, and returns with it held again. The holder may be waiting for this very processor.
void SleepingLockBase::pollWhileHeld() {
  constexpr Nanoseconds kSpinningTime = 10 * kMicrosecond;
  constexpr Nanoseconds kNap = 50 * kMicrosecond;
  constexpr Nanoseconds kPatience = 3 * kMillisecond;
  const Nanoseconds start = monotonicTime();
  for (Nanoseconds waited = 0; isHeld_ && !isHolderStuck_;) {
    guard_.unlock();
    for (; isHeld_.load(std::memory_order_relaxed) && waited < kPatience; waited = monotonicTime() - start) {
      if (waited < kSpinningTime) {
        relaxProcessor();
      } else {
        sleepFor(kNap);
      }
    }
    guard_.lock();
    isHolderStuck_ = isHeld_ && (isHolderStuck_ || waited >= kPatience);
  }
}

// Takes `guard_` held, with the waiter in line, and returns with it held again.
void SleepingLockBase::await(Waiter& waiter) {
  if (waiter.fiber != nullptr) {
    waiter.fiber->lock.lock();
    guard_.unlock();
    held_locks::willPark();
    fibers::park(*waiter.fiber, nullptr);
  } else {
    guard_.unlock();
    while (waiter.permit.exchange(0, std::memory_order_acquire) == 0) {
      sleepWhileZero(waiter.permit);
    }
  }
  guard_.lock();
  if (waiter.fiber != nullptr) {
    pollWhileHeld();
  }
  hasWoken_ = isReserved_ = false;
}

void SleepingLockBase::take() {
  guard_.lock();
  if (isHeld_ && fibers::currentStrand() != nullptr) [[unlikely]] {
    pollWhileHeld();
  }
  if (!isOpenToNewcomers()) [[unlikely]] {
    Waiter waiter{.fiber = fibers::currentStrand()};
    if (first_ == nullptr) {
      first_ = &waiter;
    } else {
      last_->next = &waiter;
    }
    last_ = &waiter;
    for (await(waiter); isHeld_ || isClosed_; await(waiter)) {
      waiter.hasLost = true;
      waiter.next = std::exchange(first_, &waiter);
      if (waiter.next == nullptr) {
        last_ = &waiter;
      }
    }
  }
  isHeld_.store(true, std::memory_order_relaxed);
  guard_.unlock();
}

void SleepingLockBase::release() {
  guard_.lock();
  isHeld_.store(false, std::memory_order_relaxed);
  isHolderStuck_ = false;
  if (first_ == nullptr || hasWoken_) [[likely]] {
    guard_.unlock();
    return;
  }
  Waiter& waiter = *std::exchange(first_, first_->next);
  hasWoken_ = true;
  isReserved_ = waiter.hasLost;
  guard_.unlock();
  if (Strand* fiber = waiter.fiber) {
    fiber->lock.lock();  // It is released once the fiber has left its stack.
    fiber->lock.unlock();
    fibers::resume(*fiber);
  } else {
    std::atomic<std::uint32_t>& permit = waiter.permit;
    permit.store(1, std::memory_order_release);
    wakeSleeper(permit);
  }
}

void SleepingLockBase::close() {
  const std::lock_guard guard(guard_);
  isClosed_ = true;
}

bool SleepingLockBase::isFree() {
  const std::lock_guard guard(guard_);
  return !isHeld_;
}

}  // namespace pada::kernel
