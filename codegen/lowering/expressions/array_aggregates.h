// Array aggregates and string literals (RM 4.2, 4.3.3). Choices are evaluated first, since they decide the bounds.
#pragma once

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/objects/targets.h"

namespace pada::lowering {

Place constructArrayAggregate(Emitter& e, const Target& target, const tree::Expr& aggregate);
Place stringLiteralPlace(Emitter& e, const tree::StringLiteral& literal, llvm::ArrayRef<Bounds> applicable);

}  // namespace pada::lowering
