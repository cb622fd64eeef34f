// Where a new object is to go, and how it gets its storage.
#pragma once

#include <functional>

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/tasking/parentage.h"

namespace pada::lowering {

// An object to be made. Its size may come from its value, so storage is asked for only once that is known.
struct Target {
  const tree::Subtype* subtype = nullptr;
  BoundsList bounds = {};  // If they are fixed in advance.
  std::function<Value*(Value* size, llvm::ArrayRef<Bounds> bounds)> allocate = {};
  Parentage parentage = {};
  bool adoptsSecondary = false;  // A function's result may stay where it is.
  bool isExactSize = false;      // Its discriminants will never change.
  bool isZeroed = false;
  bool forbidsSliding = false;
};

Target targetFor(Emitter& e, const tree::Subtype& subtype);
Target targetAt(const Place& place, Parentage parentage);
Target zeroing(Emitter& e, Target target);
Target temporaryFor(Emitter& e, const tree::Subtype& subtype, Span span);
// Allocates for an array of these bounds, sliding them if the target has its own.
Place allocateArray(Emitter& e, const Target& target, BoundsList bounds, Span span);
// Allocates for a record of `type` whose discriminants are bound, and stores them and its tag.
Place allocateRecord(Emitter& e, const Target& target, const tree::Type& type, Span span);
// An object whose discriminants may change gets the room that its largest value needs.
Value* reserveRecord(Emitter& e, const Target& target, Value* size);

}  // namespace pada::lowering
