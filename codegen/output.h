// Writes what `pada build` makes. A file is made under another name and then renamed, so a failure, which throws
// BuildError, leaves the previous one as it was. What must not be replaced is written through: see host/destination.h.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pada::codegen {

void writeTextFile(const std::string& path, std::string_view text);

// Runs the system's C++ compiler as the linker. The executable needs only libc and libm.
void linkExecutable(const std::string& path, std::string_view object, const std::vector<std::string>& archives);

}  // namespace pada::codegen
