// Runs a check in a process of its own, and watches over it.
//
// The checked program's code runs in that process and may import anything, so only from outside can we be sure that
// limits and Ctrl-C take effect, and that a verdict is printed even if the program ends the process.
#pragma once

#include <functional>
#include <string>
#include <variant>
#include <vector>

#include "checker/finding.h"
#include "checker/search/budget.h"
#include "driver/checking/memory_gauge.h"

namespace pada::driver {

class Supervised {
 public:
  Supervised(checker::Budget& itsBudget, MemoryGauge& gauge) : budget(itsBudget), gauge_(gauge) {}

  checker::Budget& budget;

  // The memory that compiling has taken does not count. From here on, running out of it makes the check `incomplete`.
  void beginSearch();

 private:
  MemoryGauge& gauge_;
};

using Texts = std::vector<std::string>;

// Returns what `work` returns, or else why it did not, as an `incomplete` finding. Standard output is discarded there.
// If it crashes by a fault of our own, so does this process.
std::variant<Texts, checker::Finding> supervise(const checker::Limits& limits,
                                                const std::function<Texts(Supervised&)>& work);

}  // namespace pada::driver
