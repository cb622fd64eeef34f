// A checker tells a task's stops apart by the point, what the task awaits, its locks, its innermost trigger and its
// compiled frames. A C++ local that is needed afterwards, and that those do not imply, must be noted for as long as it
// lives, even if it was read from a record. A real run only tests a flag.
#pragma once

#include "runtime/tasking/task.h"

namespace pada::tasking {

class LocalNote {
 public:
  LocalNote(Task& self, kernel::Subject value) : self_(self) {
    if (kernel::isChecked) [[unlikely]] {
      link_ = {.value = value.bits, .outer = std::exchange(self.innermostNote, &link_)};
    }
  }
  ~LocalNote() {
    if (kernel::isChecked) [[unlikely]] {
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
