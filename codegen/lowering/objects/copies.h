// Copying composite values, with each atomic object in them read and written in one access (RM C.6).
//
//   X : Pair with Atomic;                            Y := X;      store Y, (load atomic i32 X)
//   A : array (1 .. 9) of T with Atomic_Components;  B := A;      for each I: store B (I), (load atomic A (I))
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

bool isAtomicWord(Emitter& e, const Place& place);
bool hasAtomicParts(const Place& place);  // The whole counts as a part.
// The bytes of a composite value, but for its first `skipped`. The target may overlap the source.
void copyBytes(Emitter& e, const Place& target, const Place& source, Value* size, std::uint64_t skipped = 0);
// For a composite object whose value is wanted: the object, or if it is atomic a temporary that one read has filled.
Place readWhole(Emitter& e, const Place& object);

}  // namespace pada::lowering
