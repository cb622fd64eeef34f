// Finds the files that come with the command, relative to its executable so that an installation can be moved.
//
// They are in `lib/pada`, which is beside the executable in a build tree and beside its `bin` in an installation.
#pragma once

#include <string>
#include <vector>

namespace pada::driver {

std::string ownExecutable();

// Both throw BuildError if a file is missing.
std::string standardLibraryDirectory();
// In the order in which to link them.
std::vector<std::string> runtimeArchives();

}  // namespace pada::driver
