// What is kept of a design's error output, however long that is: its end, and the start of the runtime's first reports.
#pragma once

#include <string>
#include <string_view>

namespace pada::driver {

class ErrorExcerpts {
 public:
  void append(std::string_view text);

  // Each is a few lines at most, with "..." where more was written. A report that was never made is empty.
  [[nodiscard]] std::string end() const;
  [[nodiscard]] std::string deadlockReport() const;
  [[nodiscard]] std::string deathReport() const;  // Of a task, which the program may outlive by any amount of output.

 private:
  std::string end_;
  std::string fromDeadlock_;
  std::string fromDeath_;
};

}  // namespace pada::driver
