// What `pada compare` has measured, and what follows from it. Times are in seconds.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "driver/measuring/statistics_report.h"

namespace pada::driver {

// How tasks are run. What is not set is left to the environment.
struct Setting {
  std::optional<std::string> tasks;
  std::optional<unsigned> workers;
};

enum class Ending : std::uint8_t { kCompleted, kDeadlocked, kFailed, kTimedOut };

// One design in one setting.
struct Contestant {
  std::string design;
  std::string file;
  Setting setting;

  Ending ending = Ending::kCompleted;  // The rest holds only for kCompleted, but for `fault`.
  std::string fault;                   // What went wrong, and what the program said about it.
  std::vector<double> times;           // These three have a figure from each timed run.
  std::vector<double> processorTimes;
  std::vector<double> contextSwitches;
  std::optional<Summary> summary;  // From the instrumented run, unless that took too long.

  double ratioToBest = 1;
  bool isWithinNoiseOfBest = false;
  bool isWithinNoiseOfPrevious = false;

  [[nodiscard]] bool isTimed() const { return ending == Ending::kCompleted; }
};

struct Comparison {
  std::string commandLine;
  unsigned runs = 0;
  unsigned cores = 0;
  std::vector<Contestant> contestants;
};

double quantile(std::vector<double> values, double share);
inline double median(const std::vector<double>& values) { return quantile(values, 0.5); }
double spread(const std::vector<double>& values);  // Half the interquartile range, as a share of the median.

// Puts the fastest first and those without a time last, and sets the ratios and the verdicts on noise.
void rank(Comparison& comparison);

}  // namespace pada::driver
