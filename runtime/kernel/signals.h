// The signals that would end the process end it through runtime/exit.h instead, and SIGQUIT asks for a report.
//
// No thread blocks any and none is ignored, since a child process would inherit that. A signal that is already ignored
// or handled is left so.
#pragma once

namespace pada::kernel::signals {

void take(void (*onQuit)());  // From the supervisor. `onQuit` is called in a handler.
void restore();
void restoreInterrupts();  // All but those that a failed write raises.

[[noreturn]] void dieOf(int number);

}  // namespace pada::kernel::signals
