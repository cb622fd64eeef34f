// Raising exceptions from within the runtime.
#pragma once

#include <string_view>

#include "runtime/tasking/task.h"

namespace pada::tasking {

void describe(abi::Occurrence& occurrence, const abi::Exception& identity, std::string_view message, const Site* site);
void copyOccurrence(abi::Occurrence& to, const abi::Occurrence& from);

// These return kPropagating.
Status raise(Task& self, const abi::Exception& identity, std::string_view message, const Site* site);
Status raise(Task& self, abi::Check check, const Site* site);

// True if `status` stands for an exception, and not for the abort signal.
inline bool isException(const Task& self, Status status) {
  return status == Status::kPropagating && self.occurrence.identity != &abi::pada_abort_signal;
}

// Keeps what is propagating safe while the task runs barriers, entry bodies or finalizers, which may raise others.
class PreservedOccurrence {
 public:
  PreservedOccurrence(Task& self, Status pending) : self_(self), isPropagating_(pending == Status::kPropagating) {
    if (isPropagating_) [[unlikely]] {
      save();
    }
  }
  ~PreservedOccurrence() {
    if (isPropagating_) [[unlikely]] {
      restore();
    }
  }
  PreservedOccurrence(const PreservedOccurrence&) = delete;
  PreservedOccurrence& operator=(const PreservedOccurrence&) = delete;

 private:
  void save();
  void restore();

  Task& self_;
  bool isPropagating_;
  bool hasRecord_ = false;
  const abi::Exception* identity_ = nullptr;
};

}  // namespace pada::tasking
