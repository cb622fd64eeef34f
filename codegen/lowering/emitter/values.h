// The forms in which lowering holds Ada's values.
#pragma once

#include <llvm/ADT/SmallVector.h>
#include <llvm/IR/BasicBlock.h>

#include "frontend/tree/types.h"

namespace pada::lowering {

using llvm::BasicBlock;
using llvm::Value;
using Values = llvm::SmallVector<Value*, 8>;

// Array bounds are always 64 bits wide, whatever the index type.
struct Bounds {
  Value* low = nullptr;
  Value* high = nullptr;
};
using BoundsList = llvm::SmallVector<Bounds, 1>;

// An object in memory. A composite value is always handled as the place that holds it.
struct Place {
  Value* address = nullptr;
  const tree::Subtype* subtype = nullptr;
  BoundsList bounds = {};
  Value* isConstrained = nullptr;  // Of a mutable record. Null means that its subtype decides.
  bool isAtomic = false;
  bool isVolatile = false;
  const struct PlaceName* name = nullptr;  // Only for the checker.

  [[nodiscard]] const tree::Type& type() const { return *subtype->type; }
  [[nodiscard]] const tree::Shape& shape() const { return subtype->shape(); }
};

struct Closure {
  Value* code = nullptr;
  Value* link = nullptr;
};

}  // namespace pada::lowering
