// A process that ends no later than the object or the command, and takes with it all of its process group.
//
// There is one at a time. The command adopts the orphans among its descendants, so it can wait until all are gone.
#pragma once

#include <sys/resource.h>
#include <sys/types.h>

#include <functional>
#include <string>
#include <vector>

#include "codegen/host/leftovers.h"

namespace pada::codegen {

class ChildProcess final : Leftover {
 public:
  static constexpr int kDiscarded = -1;

  // It starts in a group of its own, with no input and no signal blocked.
  struct Program {
    std::vector<std::string> arguments;  // The first is its path.
    std::vector<std::string> variables;  // NAME=value, over our own.
    int output = kDiscarded;
    int errors = kDiscarded;
  };
  struct End {
    int status = 0;  // As `wait` gives it.
    rusage usage{};
  };

  // Both throw BuildError.
  explicit ChildProcess(Program program);
  // A copy of this process, which may read from the terminal until it calls `leadGroup`. It must do that before it
  // forks.
  explicit ChildProcess(const std::function<void()>& body);
  ~ChildProcess() { discard(); }

  static void leadGroup();

  [[nodiscard]] bool hasEnded() const;
  End await();
  End stop();  // Kills it, unless it has ended.

 private:
  void remove() noexcept override;
  void passOn(int signal) noexcept override;
  [[nodiscard]] bool lookForEnd(int options) const;

  pid_t id_ = 0;  // It is not collected before its group has been killed, so the number cannot become another's.
  End end_;
};

}  // namespace pada::codegen
