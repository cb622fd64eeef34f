// Lets a tool watch tasks and entry calls. A program that nobody watches pays one untaken branch per event.
//
// A protected entry call that compiled code makes in line is seen only if it has to queue, so a program to be watched
// is compiled to make all its entry calls through the runtime.
#pragma once

#include <cstdint>

#include "runtime/abi.h"
#include "runtime/kernel/kernel.h"

namespace pada::tasking {

// Each comes from the task itself. With kBlocked, its `activity` and `awaited` say why.
enum class TaskEvent : std::uint8_t { kStarted, kBlocked, kYielded, kResumed, kEnded };

// A call is made, then perhaps queued and perhaps selected, and so again after each requeue, until it ends.
enum class CallEvent : std::uint8_t {
  kMade,
  kQueued,
  kSelected,  // Its entry body or rendezvous starts.
  kAcceptedWithoutBody,
  kRequeued,  // It has its new target already.
  kFinished,  // Normally, or by an exception.
  kCancelled,
};

// Events arrive one at a time, in the order of their times, with any of the runtime's locks held.
class Observer {
 public:
  Observer() = default;
  Observer(const Observer&) = delete;
  Observer& operator=(const Observer&) = delete;
  virtual ~Observer() = default;

  virtual void on(TaskEvent event, const abi::Task& task, kernel::Nanoseconds now) = 0;
  virtual void on(CallEvent event, const abi::Call& call, kernel::Nanoseconds now) = 0;
};

void addObserver(Observer& observer);  // Before the program starts.
void removeObservers();                // At any time. No event is under way once it returns.

extern bool isObserved;  // Fixed once the program has started.
[[gnu::cold]] void tellObservers(TaskEvent event, const abi::Task& task);
[[gnu::cold]] void tellObservers(CallEvent event, const abi::Call& call);

template <typename Event, typename Subject>
[[gnu::always_inline]] inline void observe(Event event, const Subject& subject) {
  if (isObserved) [[unlikely]] {
    tellObservers(event, subject);
  }
}

}  // namespace pada::tasking
