// Errors about names that denote nothing, with a guess at what was meant.
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

std::string didYouMean(std::string_view key, llvm::ArrayRef<const Entity*> candidates);
void reportUndeclared(Context& cx, const syntax::Identifier& name);
void reportNotDeclaredIn(Context& cx, const syntax::Identifier& name, const Entity& owner, const Region& region);

}  // namespace pada::semantics
