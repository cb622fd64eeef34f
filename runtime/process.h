// What the library may ask of the process: its arguments, its exit status, and a call before it ends.
#pragma once

#include <span>

namespace pada::runtime {

// Fills any of the descriptors 0 to 2 that is closed with one that can be neither read nor written.
void reserveStandardDescriptors();

// The command's name, then its arguments, as given to `pada_start`.
std::span<char* const> programArguments();

// The status of a program that ends normally. An unhandled exception or a deadlock overrides it.
void setExitStatus(int status);

bool isForkedChild();  // The program has called `fork`, and this process has only the thread that did.

// These two are called once, in this order, however the process ends. They run on an ordinary thread, never in a signal
// handler, but the tasks may still be running.
void setFileCloser(void (*closeFiles)(bool endsLines));
void setLastAct(void (*function)());

// For those two. It tells the user, and turns a status of 0 into 1.
void reportLostOutput(const char* name, int error);
void noteFailedLastAct();

}  // namespace pada::runtime
