// Conversions, explicit and implicit, with their checks (RM 4.6).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

Value* convertScalar(Emitter& e, Value* value, const tree::Subtype& from, const tree::Subtype& to, Span span);
Place convertPlace(Emitter& e, Place source, const tree::Subtype& to, Span span);

}  // namespace pada::lowering
