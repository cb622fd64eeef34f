// Tells ThreadSanitizer and AddressSanitizer when a worker changes stacks. In other builds all of it is empty.
#pragma once

#include <new>
#include <utility>

#include "runtime/kernel/kernel.h"
#include "runtime/kernel/stacks.h"
#include "support/check.h"

#if defined(PADA_SANITIZES_ADDRESSES)
#include <sanitizer/common_interface_defs.h>
#elif defined(PADA_SANITIZES_THREADS)
#include <sanitizer/tsan_interface.h>
#endif

namespace pada::kernel {

// One worker's. The functions are always inlined, since one that returned across the switch would unbalance
// ThreadSanitizer's record of calls.
class SwitchAnnouncer {
 public:
  [[gnu::always_inline]] static void willStartOn([[maybe_unused]] Stack stack) {
#if defined(PADA_SANITIZES_ADDRESSES)
    new (stack.base) Context{.bottom = stack.base, .size = stack.size};
#elif defined(PADA_SANITIZES_THREADS)
    new (stack.base) Context{.state = __tsan_create_fiber(0)};
#endif
  }

  // Null stands for the scheduler.
  [[gnu::always_inline]] void willSwitchTo(const Strand* next, bool isForGood) {
    if constexpr (!kIsSanitized) return;
    previous_ = std::exchange(current_, next != nullptr ? reinterpret_cast<Context*>(next->stack) : &scheduler_);
    previousHasEnded_ = isForGood;
#if defined(PADA_SANITIZES_ADDRESSES)
    __sanitizer_start_switch_fiber(isForGood ? nullptr : &previous_->state, current_->bottom, current_->size);
#elif defined(PADA_SANITIZES_THREADS)
    previous_->state = __tsan_get_current_fiber();
    __tsan_switch_to_fiber(current_->state, 0);
#endif
  }

  [[gnu::always_inline]] void hasSwitched() {
#if defined(PADA_SANITIZES_ADDRESSES)
    __sanitizer_finish_switch_fiber(current_->state, &previous_->bottom, &previous_->size);
#elif defined(PADA_SANITIZES_THREADS)
    if (previousHasEnded_) __tsan_destroy_fiber(previous_->state);
#endif
  }

 private:
  // A fiber's lies at the base of its stack, and passes with it to a fiber that inherits the stack in place.
  struct Context {
    void* state = nullptr;  // The sanitizer's own.
    const void* bottom = nullptr;
    std::size_t size = 0;
  };

  Context scheduler_;
  Context* current_ = &scheduler_;
  Context* previous_ = nullptr;
  bool previousHasEnded_ = false;
};

// For a kernel that calls one strand at a time and waits for it to come back: while this lasts, the thread is on
// `stack`.
class StackVisit {
 public:
  [[gnu::always_inline]] explicit StackVisit([[maybe_unused]] Stack stack) {
#if defined(PADA_SANITIZES_ADDRESSES)
    __sanitizer_start_switch_fiber(&homeState_, stack.base, stack.size);
    __sanitizer_finish_switch_fiber(visitorsState_, &homeBottom_, &homeSize_);
#endif
  }
  StackVisit(const StackVisit&) = delete;
  StackVisit& operator=(const StackVisit&) = delete;

#if defined(PADA_SANITIZES_ADDRESSES)
  [[gnu::always_inline]] ~StackVisit() {
    __sanitizer_start_switch_fiber(&visitorsState_, homeBottom_, homeSize_);
    __sanitizer_finish_switch_fiber(homeState_, nullptr, nullptr);
  }

 private:
  static inline void* visitorsState_ = nullptr;
  void* homeState_ = nullptr;
  const void* homeBottom_ = nullptr;
  std::size_t homeSize_ = 0;
#endif
};

}  // namespace pada::kernel
