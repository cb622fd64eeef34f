// The language's run-time checks, and their suppression (RM 11.5).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

void failCheck(Emitter& e, abi::Check check, Span span);
void require(Emitter& e, Value* condition, abi::Check check, Span span);
// Those of the innermost body, as bits of tree::Suppressible.
unsigned& suppressedChecks(Emitter& e);

}  // namespace pada::lowering
