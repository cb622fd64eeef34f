// Returning after a switch of fibers.
//
// A processor predicts returns from the calls that it saw last, which were the previous fiber's. If that one parked
// elsewhere, as in every rendezvous, each return is mispredicted. An indirect jump is predicted from history instead.
#pragma once

#include "runtime/kernel/kernel.h"

namespace pada::kernel {

// The identity, for what fits two registers. As a tail call it turns its caller's return into a jump.
#if defined(__x86_64__)
template <typename Result>
[[gnu::naked, gnu::noinline]] Result returnByJump(Result /*result*/) {
  asm("mov %rdi, %rax; mov %rsi, %rdx; pop %rcx; jmp *%rcx");
}
#else
template <typename Result>
Result returnByJump(Result result) {
  return result;
}
#endif

// For the last return on the way back to compiled code.
template <typename Result>
[[gnu::always_inline]] inline Result returnFromWait(Strand& self, Result result) {
  if (!self.returnsAreForeign) {
    return result;
  }
  self.returnsAreForeign = false;
  return returnByJump(result);
}

}  // namespace pada::kernel
