// Choosing by a discrete value, as case statements, case expressions and variants do (RM 5.4, 3.8.1).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

Value* isAmong(Emitter& e, Value* value, const tree::Intervals& intervals);
// Calls `alternative` once for each choice list, in a block of its own, and continues where they meet.
void branchOn(Emitter& e, const tree::Expr& selector, llvm::ArrayRef<tree::Intervals> choices,
              llvm::function_ref<void(std::size_t)> alternative);

}  // namespace pada::lowering
