// The two kernels that run a program for real. They share the supervisor, the clocks, the timers and the heap.
#pragma once

#include "runtime/kernel/implementation.h"

namespace pada::kernel {

extern const Implementation kFibers;
extern const Implementation kThreads;

}  // namespace pada::kernel
