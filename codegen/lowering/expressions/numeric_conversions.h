// Changing the representation of a number: its width, its scale, or between floating point and the rest (RM 4.6).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

Value* changeRepresentation(Emitter& e, Value* value, const tree::Shape& from, const tree::Shape& to, Span span);
// `value * multiplier / divisor * factor` as a value of `shape`, from signed integers. Either operand may be null.
// An integer result is always rounded.
Value* rescale(Emitter& e, Value* value, Value* multiplier, Value* divisor, const tree::Exact& factor,
               const tree::Shape& shape, Span span, bool rounds = false);

}  // namespace pada::lowering
