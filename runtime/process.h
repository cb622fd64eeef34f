// What the library may ask of the process: its arguments, its exit status, and a call before it ends.
#pragma once

#include <span>

namespace pada::runtime {

// The command's name, then its arguments, as given to `pada_start`.
std::span<char* const> programArguments();

// The status of a program that ends normally. An unhandled exception or a deadlock overrides it.
void setExitStatus(int status);

// Registers `function` to be called once before the process ends: normally, by deadlock, or by SIGINT or SIGTERM.
// The newest is called first. It runs on an ordinary thread, never in a signal handler, but after a signal the tasks
// are still running, so it must take the locks that they take. Any task may register.
void callBeforeExit(void (*function)());

// The one function that is called after all those, and even by `exitAtOnce`, which skips them.
void setLastAct(void (*function)());
[[noreturn]] void exitAtOnce(int status);

}  // namespace pada::runtime
