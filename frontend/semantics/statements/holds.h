// A reference to an element of one of the library's containers holds the container against tampering until its master
// is left (RM A.18.2). That takes a finalizer and two atomic operations, many times the cost of the indexing itself.
//
//   Sum := Sum + V (I);         Shortcuts.Place_Of (V, I).all        nothing here can tamper, so nothing is held
//   Grow (V (I));               Reference (V, I).Element.all         Grow may tamper, and must then be caught
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

inline constexpr std::string_view kHoldForLoop = "hold_for_loop";

// The private package `Shortcuts` of one of the library's containers, or null if `package` is no such container.
const Region* shortcutsOf(const Context& cx, const Region& package);

// True of `Reference (...).Element.all` and of `Constant_Reference (...).Element.all`.
bool isHeldElement(const Context& cx, const Expr& name);
void dropHold(Context& cx, const Dereference& heldElement);

// For a whole program that has no errors.
void dropNeedlessHolds(Context& cx);

}  // namespace pada::semantics
