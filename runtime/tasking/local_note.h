// A checker tells stopped tasks apart by their records and their compiled frames. A C++ local that is needed after the
// task has stopped, and that those do not imply, must be noted for as long as it lives. A real run only tests a flag.
#pragma once

#include <cstdint>

#include "runtime/kernel/substitute.h"
#include "runtime/tasking/task.h"

namespace pada::tasking {

class LocalNote {
 public:
  LocalNote(Task& self, std::uintptr_t value) : self_(self) {
    if (kernel::substitute != nullptr) [[unlikely]] {
      link_ = {.value = value, .outer = std::exchange(self.innermostNote, &link_)};
    }
  }
  LocalNote(Task& self, const void* address) : LocalNote(self, reinterpret_cast<std::uintptr_t>(address)) {}
  ~LocalNote() {
    if (kernel::substitute != nullptr) [[unlikely]] {
      self_.innermostNote = self_.innermostNote->outer;
    }
  }
  LocalNote(const LocalNote&) = delete;
  LocalNote& operator=(const LocalNote&) = delete;

 private:
  Task& self_;
  NoteLink link_;
};

}  // namespace pada::tasking
