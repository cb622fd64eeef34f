// Observes the program that `pada run` runs, and reports as it ends: normally, by deadlock or by a signal.
#pragma once

#include <functional>
#include <string>

#include "driver/command_line.h"

namespace pada::driver {

// Returns the status of `runProgram`, unless that is success and a report could not be written.
int runMeasured(const RunCommand& command, const std::string& programName, const std::function<int()>& runProgram);

}  // namespace pada::driver
