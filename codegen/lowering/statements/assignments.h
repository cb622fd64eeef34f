// Assignment statements (RM 5.2, 7.6).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

void assign(Emitter& e, const tree::Expr& target, const tree::Expr& value);

}  // namespace pada::lowering
