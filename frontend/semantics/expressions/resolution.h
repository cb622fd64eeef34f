// Overload resolution (RM 8.6). `denote` gathers what a construct can mean whatever its context; the `resolve`
// functions pick the one meaning that the context accepts and build its tree, which resolves the parts in turn.
#pragma once

#include "frontend/semantics/context.h"
#include "frontend/semantics/expressions/denotations.h"

namespace pada::semantics {

using TypeTest = llvm::function_ref<bool(const Type&)>;

// What the construct can mean, whatever its context. The answer lasts as long as the complete context.
const Denotation& denote(Context& cx, const syntax::Expr& expr);
Denotation erroneous();
Meaning meaningOf(const Expr* expr);
bool fits(const Context& cx, const Meaning& meaning, const Type& type);
bool fits(Context& cx, const syntax::Expr& expr, const Type& type);
const Expr* build(const Meaning& meaning);
const Expr* resolveAmong(Context& cx, const Denotation& denotation, Span span, const Subtype& expected);
// Part of a larger static expression, if it is one, and so exact and unchecked.
const Expr* resolveOperand(Context& cx, const syntax::Expr& expr, const Subtype& expected);
// The one meaning that is of the expected type. After an error, this and the others give an Invalid node.
const Expr* resolve(Context& cx, const syntax::Expr& expr, const Subtype& expected);
const Expr* resolveAmong(Context& cx, const Denotation& denotation, Span span, std::string_view wanted,
                         TypeTest accepts);
const Expr* resolveIn(Context& cx, const syntax::Expr& expr, std::string_view wanted, TypeTest accepts);
const Expr* resolveAlone(Context& cx, const syntax::Expr& expr);
const Expr* resolveInteger(Context& cx, const syntax::Expr& expr);
const Expr* resolveCondition(Context& cx, const syntax::Expr& expr);
// The types that all the expressions can have.
std::vector<const Type*> commonTypes(Context& cx, llvm::ArrayRef<const syntax::Expr*> exprs);
const Type& commonType(Context& cx, llvm::ArrayRef<const syntax::Expr*> exprs, Span span, std::string_view wanted,
                       TypeTest accepts);
std::string describeTypeOf(Context& cx, const syntax::Expr& expr);

}  // namespace pada::semantics
