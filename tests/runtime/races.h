// The races that break tasking runtimes, each run many times over. However one falls out, every call must end exactly
// once, and in a way on which both sides agree; otherwise the program ends with a message.
#pragma once

#include <vector>

#include "tests/runtime/child.h"

namespace pada::test {

struct Race {
  const char* name;
  Body run;
};

std::vector<Race> allRaces();

}  // namespace pada::test
