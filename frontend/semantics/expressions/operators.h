// Operators (RM 4.5). The predefined ones are never declared: they are found from the types of the operands.
#pragma once

#include "frontend/semantics/context.h"
#include "frontend/semantics/expressions/denotations.h"

namespace pada::semantics {

bool isOperatorSymbol(std::string_view key);
Entities lookUpOperator(Context& cx, const syntax::Identifier& symbol, const syntax::Selected* expandedName);
// `declared` are the operators that the program declares under that symbol; for "/=", those named "=" too.
Denotation denoteOperation(Context& cx, const syntax::Identifier& symbol, llvm::ArrayRef<const Entity*> declared,
                           const syntax::Associations& operands, bool isExpanded, Span span);

}  // namespace pada::semantics
