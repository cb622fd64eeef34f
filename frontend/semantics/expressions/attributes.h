// Attributes of arrays, objects and types in general (RM K.2).
#pragma once

#include "frontend/semantics/context.h"
#include "frontend/semantics/expressions/denotations.h"

namespace pada::semantics {

// An attribute with the arguments that follow it, if it takes any.
struct AttributeUse {
  const syntax::Attribute& attribute;
  syntax::Exprs arguments;
  Span span;
  [[nodiscard]] std::string_view key() const { return attribute.designator.key; }
};

bool takesArguments(Context& cx, const syntax::Attribute& attribute);
Denotation denoteAttribute(Context& cx, const AttributeUse& use);
std::optional<AttributeUse> asRangeAttribute(const syntax::Expr& expr);
Subtype* resolveRangeAttribute(Context& cx, const AttributeUse& use);
const Expr* boundOf(Context& cx, const Subtype& scalar, AttributeId which, Span span);

}  // namespace pada::semantics
