// The `pada compare` command.
#pragma once

#include "driver/command_line.h"

namespace pada::driver {

// Returns the exit status: a failure if any design failed or ran out of time, or else a deadlock if any had one.
int compareDesigns(const CompareCommand& command);

}  // namespace pada::driver
