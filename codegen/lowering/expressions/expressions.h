// Expressions of elementary types (RM 4.4, 4.5.7).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

Value* scalar(Emitter& e, const tree::Expr& expr);  // Any elementary value. A Boolean is a byte.
Value* scalarAs(Emitter& e, const tree::Expr& expr, const tree::Subtype& subtype);
Value* truthOf(Emitter& e, const tree::Expr& expr);
// As `truthOf`, and its temporaries are gone afterwards.
Value* condition(Emitter& e, const tree::Expr& expr);

}  // namespace pada::lowering
