// Making objects (RM 3.3.1, 7.6): declared, allocated, returned and temporary ones all come through `construct`.
//
//   Name : String := First & Last;       length = ...; storage = target.allocate (length, 1 .. length); copy both
//   Pool : Buffer (Size => 8);           storage = target.allocate (size for 8); zero; store Size; defaults
//
// Aggregates, concatenations and function results are built where they will stay.
#pragma once

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/objects/targets.h"

namespace pada::lowering {

// Makes the object from a value, or by default with none. It is adjusted or initialized, but has no finalizer yet.
Place construct(Emitter& e, const Target& target, const tree::Expr* value, Span span);
Place constructTemporary(Emitter& e, Target target, const tree::Expr& value);
Place moveInto(Emitter& e, const Target& target, const Place& source, Span span);

}  // namespace pada::lowering
