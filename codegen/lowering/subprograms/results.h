// The result of the function being written, and return statements (RM 6.5).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

// What the function lacks is null.
struct FunctionResult {
  const tree::Subtype* subtype = nullptr;
  Value* slot = nullptr;            // Holds an elementary result, or the address of any other.
  Value* storage = nullptr;         // The caller's, for a result made in place.
  Value* offeredStorage = nullptr;  // May be null when the program runs; see `resultTakesParentage`.
  Value* master = nullptr;          // These two are for the result's tasks.
  Value* chain = nullptr;
};

FunctionResult& resultOf(Emitter& e);
// A chain for the result's tasks, which passes to the caller's chain if the function returns.
Value* chainUntilEndOfCall(Emitter& e, Value* callers);
void lowerReturn(Emitter& e, const tree::Return& statement);
void lowerExtendedReturn(Emitter& e, const tree::ExtendedReturn& statement);

}  // namespace pada::lowering
