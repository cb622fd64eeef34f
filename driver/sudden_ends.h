// How the command ends when it cannot return: by a signal, or for lack of memory. Neither leaves anything behind.
#pragma once

namespace pada::driver {

// LLVM's allocations that fail go to the handler of `operator new` too, so that one can replace both.
void prepareForSuddenEnds();

// From here on, signals are the program's affair, and running out of memory is its Storage_Error.
void leaveSuddenEndsToProgram();

}  // namespace pada::driver
