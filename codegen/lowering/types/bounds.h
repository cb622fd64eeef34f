// Arithmetic on ranges and on the bounds of arrays (RM 3.5, 3.6).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

Bounds commonRange(Emitter& e, Bounds left, Bounds right, bool isSigned);
Value* lengthOf(Emitter& e, Bounds bounds);
Value* componentCount(Emitter& e, llvm::ArrayRef<Bounds> bounds);
Value* saturatingProduct(Emitter& e, Value* left, Value* right);  // It stops at a size that no object can have.
Value* isWithin(Emitter& e, Value* index, Bounds bounds);
Value* isNullOrWithin(Emitter& e, Bounds inner, Bounds outer);
Value* boundsAreEqual(Emitter& e, llvm::ArrayRef<Bounds> left, llvm::ArrayRef<Bounds> right);
void checkLengths(Emitter& e, llvm::ArrayRef<Bounds> left, llvm::ArrayRef<Bounds> right, Span span);

}  // namespace pada::lowering
