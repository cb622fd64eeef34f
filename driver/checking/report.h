// The result of a check as text, as JSON and as a page.
#pragma once

#include <string>

#include "checker/check.h"

namespace pada::driver {

struct CheckReport {
  const checker::Program& program;
  const checker::Finding& finding;
  const checker::Story& story;
  double seconds = 0;
  std::string_view diagnostics = "[]";  // As JSON.
};

// A random schedule can be long, and what went wrong is near its end.
inline constexpr std::size_t kMostShownSteps = 300;

// The verdict and the counterexample.
std::string formatStory(const CheckReport& report, std::size_t mostSteps = kMostShownSteps);
std::string formatText(const CheckReport& report);  // Those, the assumptions and the size of the search.
std::string formatJson(const CheckReport& report);
std::string formatPage(const CheckReport& report);

}  // namespace pada::driver
