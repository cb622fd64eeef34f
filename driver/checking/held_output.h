// A replayed program must not see a write fail, since it would then leave its schedule and the reason would be lost.
#pragma once

#include <functional>

namespace pada::driver {

// Calls `work`, and only afterwards writes what that has written to standard output. A failure throws BuildError.
// Nothing is held from a terminal or from the file of standard error, where the order of the two streams shows.
void holdStandardOutputDuring(const std::function<void()>& work);

}  // namespace pada::driver
