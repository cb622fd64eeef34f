// One lock puts all events in a single order. It is the last in the lock order.
#include "runtime/tasking/observer.h"

#include <cstdio>
#include <mutex>
#include <new>
#include <vector>

#include "runtime/tasking/task.h"

namespace pada::tasking {

bool isObserved = false;

namespace {

kernel::SpinLock<kernel::rank::kObservers> observersLock;
std::vector<Observer*>* observers = nullptr;  // Never freed, since workers outlive static destructors.

template <typename Event, typename Subject>
void tellEach(Event event, const Subject& subject) {
  const std::lock_guard guard(observersLock);
  const Nanoseconds now = kernel::monotonicTime();
  try {
    for (Observer* observer : *observers) {
      observer->on(event, subject, now);
    }
  } catch (const std::bad_alloc&) {
    observers->clear();
    std::fputs("pada: warning: out of memory; the measurements end here\n", stderr);
  }
}

}  // namespace

void addObserver(Observer& observer) {
  if (!std::exchange(isObserved, true)) {
    observers = new std::vector<Observer*>;
  }
  observers->push_back(&observer);
}

void removeObservers() {
  const std::lock_guard guard(observersLock);
  if (isObserved) {
    observers->clear();
  }
}

void tellObservers(TaskEvent event, const Task& task) { tellEach(event, task); }

void tellObservers(CallEvent event, const Call& call) { tellEach(event, call); }

void parkObserved(Task& self, Task* successor) {
  tellObservers(TaskEvent::kBlocked, self);
  kernel::park(self, successor);
  tellObservers(TaskEvent::kResumed, self);
}

}  // namespace pada::tasking
