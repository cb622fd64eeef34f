// Calls that may keep their thread for long, in the system or in C. On fibers, another thread then takes over.
//
// Neither end of such a call parks the strand or changes its thread, so it may hold a mutex throughout. Nothing between
// them may enter the kernel. On other kernels, and outside any strand, they do nothing.
#pragma once

#include "runtime/abi.h"
#include "runtime/kernel/kernel.h"

namespace pada::kernel {

void prepareBlockingCalls();  // While the process has one thread, when it costs least.

// `error` is the task's own `errno`, which is the thread's between the two. The second keeps a task from going on once
// the process is ending.
void beginForeignCall(abi::ForeignFunction& callee, int error);
void endForeignCall(int& error);

// The same for the runtime's own calls.
void beginBlockingCall(abi::ForeignFunction& callee);
void endBlockingCall();

struct SystemCalls {
  abi::ForeignFunction open;
  abi::ForeignFunction close;
  abi::ForeignFunction read;
  abi::ForeignFunction write;
};
inline constinit SystemCalls systemCalls{};

// Gives the result of `call`, and its `errno`.
template <typename Call>
auto callBlocking(abi::ForeignFunction& callee, Call call) {
  beginBlockingCall(callee);
  const auto result = call();
  endBlockingCall();
  return result;
}

// For the loose carrier of this thread, whose fiber has polled. False once the fiber seems to have stopped blocking.
bool staysLoose();

// For the supervisor. Returns when to call it again, if that is before the next tick.
Nanoseconds relieveStuckCarriers(Nanoseconds now, bool isTick);

}  // namespace pada::kernel
