// Runs one program and measures it, with no input and its standard output thrown away.
#pragma once

#include <string>
#include <vector>

#include "driver/compare/comparison.h"
#include "driver/compare/error_excerpts.h"

namespace pada::driver {

struct Run {
  bool timedOut = false;
  int status = 0;  // Of a program that exited.
  int signal = 0;  // That ended it.
  double time = 0;
  double processorTime = 0;
  double contextSwitches = 0;
  ErrorExcerpts errors;
};

// The processes that it has started end with it.
Run runAndMeasure(std::vector<std::string> arguments, const Setting& setting, double timeLimit);

}  // namespace pada::driver
