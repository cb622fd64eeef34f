// The library's containers have a private package `Shortcuts`, with ways to reach an element that do not hold the
// container against tampering. The tree offers both ways, and analysis/holds.h says where the shortcut will do.
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

// Null if `package` is not one of those containers.
const Region* shortcutsOf(const Context& cx, const Region& package);

// The call of `Shortcuts.Place_Of` that can stand for `Reference (...).Element` or `Constant_Reference (...).Element`.
// Null for any other access value.
const Expr* shortcutFor(Context& cx, const Expr& access);

}  // namespace pada::semantics
