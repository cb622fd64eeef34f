// Names of objects (RM 4.1): the place that each denotes, with its checks.
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

// For an element of a container, it is the one that takes no hold if that will do.
const tree::Expr& accessValueOf(Emitter& e, const tree::Dereference& name);
bool denotesObject(const tree::Expr& expr);
// The object that a name denotes, or a temporary that holds the value of any other expression.
Place place(Emitter& e, const tree::Expr& expr);
Place placeAs(Emitter& e, const tree::Expr& expr, const tree::Subtype& subtype);

}  // namespace pada::lowering
