// Small questions about one expression or parameter.
#pragma once

#include "frontend/tree/expressions.h"

namespace pada::analysis {

// The object of which a selected component, an indexed component or a slice is a part. Otherwise null.
const tree::Expr* prefixOf(const tree::Expr& name);

// By its own declaration or its type's, whatever its prefix is (RM C.6).
bool isAtomicOrVolatile(const tree::Expr& name);

// Some component is given as `<>`.
bool usesDefaults(const tree::ArrayAggregate& aggregate);

// Pada passes every composite parameter by reference.
inline bool isPassedByReference(const tree::Object& parameter) {
  return parameter.isAliased || !parameter.subtype->shape().isElementary();
}

}  // namespace pada::analysis
