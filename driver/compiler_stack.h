// The stack on which the compiler's recursive phases run.
#pragma once

#include <functional>

namespace pada::driver {

// Calls `work`, and passes on a BuildError that it throws. Any other exception, or a crash, is an internal error.
//
// The stack holds the highest tree that the parser admits, unless a limit on memory leaves too little room: if `work`
// then comes to its end, the command says so and exits.
void callOnCompilerStack(const std::function<void()>& work);

}  // namespace pada::driver
