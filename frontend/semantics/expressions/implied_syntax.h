// Syntax that the source implies but does not hold.
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

struct ImpliedSyntax {
  llvm::DenseMap<const syntax::Expr*, const Expr*> standIns;
  llvm::DenseMap<std::pair<const void*, const void*>, const syntax::Name*> names;
};

// A name that the source implies but does not hold. It is the same node each time, so a generic can record it.
const syntax::Name& impliedName(Context& cx, const void* place, const void* purpose,
                                const syntax::Identifier& identifier);
// Syntax that stands for an expression which is already built.
const syntax::Expr* prebind(Context& cx, const Expr* expr);

}  // namespace pada::semantics
