// Delay statements (RM 9.6).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

void lowerDelay(Emitter& e, const tree::Delay& delay);
abi::Wait waitFor(const tree::Delay& delay);

}  // namespace pada::lowering
