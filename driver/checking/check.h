// `pada check`, and `pada run --replay`. Both return the exit status.
#pragma once

#include "driver/command_line.h"

namespace pada::driver {

int checkProgram(const CheckCommand& command);
int replayTrace(const RunCommand& command);

}  // namespace pada::driver
