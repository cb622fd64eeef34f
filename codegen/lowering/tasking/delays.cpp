#include "codegen/lowering/tasking/delays.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/reports/sites.h"

namespace pada::lowering {

abi::Wait waitFor(const tree::Delay& delay) {
  if (delay.clock == tree::Clock::kRelative) return abi::Wait::kRelative;
  return delay.clock == tree::Clock::kRealTime ? abi::Wait::kUntilRealTime : abi::Wait::kUntilCalendar;
}

void lowerDelay(Emitter& e, const tree::Delay& delay) {
  propagateFailure(
      e, PADA_RUNTIME(e, pada_delay, e.self(), e.code(waitFor(delay)), scalar(e, *delay.time), site(e, delay.span)));
}

}  // namespace pada::lowering
