// Runs a check in a process of its own, and watches over it.
//
// The checked program's code runs in that process and may import anything, so only from outside can we be sure that
// limits and Ctrl-C take effect, and that a verdict is printed even if the program ends the process.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

#include "checker/finding.h"
#include "checker/search/budget.h"
#include "driver/checking/memory_gauge.h"

namespace pada::driver {

// What a check has to show. A text that is not wanted is empty.
struct Products {
  int status = 0;
  std::string report;
  std::string page;
  std::string trace;
};

// A check that did not come to its end.
struct CutShort {
  checker::Finding finding;                // It is `incomplete`, and says why.
  std::optional<std::string> diagnostics;  // As given to `beginSearch`, if the check got so far.
};

class Parcel;

class Supervised {
 public:
  Supervised(checker::Budget& itsBudget, MemoryGauge& gauge, Parcel& diagnostics)
      : budget(itsBudget), gauge_(gauge), diagnostics_(diagnostics) {}

  checker::Budget& budget;

  // The memory that compiling has taken does not count. From here on, running out of it makes the check `incomplete`.
  // The compiler's diagnostics are handed over now, since the process may not live to do it later.
  void beginSearch(std::string_view diagnostics);

 private:
  MemoryGauge& gauge_;
  Parcel& diagnostics_;
};

// Returns what `work` returns, or else why it did not. Standard output is discarded there. If it crashes by a fault of
// our own, or the compiler runs out of memory, this process ends in the same way.
std::variant<Products, CutShort> supervise(const checker::Limits& limits,
                                           const std::function<Products(Supervised&)>& work);

}  // namespace pada::driver
