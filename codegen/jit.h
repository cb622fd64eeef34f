// Links a compiled program into this process.
#pragma once

#include <string_view>

namespace pada::codegen {

using MainFunction = int (*)(int argumentCount, char** arguments);

// Imports are sought among the process's dynamic symbols: the runtime's, libc's and libm's. One that is missing throws
// BuildError. The code stays loaded for good, since tasks may still be running it when the process exits.
MainFunction loadProgram(std::string_view object);

}  // namespace pada::codegen
