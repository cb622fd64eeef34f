// Calls: matching arguments with parameters, and the rules that a call must obey (RM 6.4, 9.5).
#pragma once

#include "frontend/semantics/context.h"
#include "frontend/semantics/expressions/denotations.h"

namespace pada::semantics {

Callable callableOf(Context& cx, const Subprogram& subprogram, const syntax::Identifier* name, Span span);
// Adds a meaning for each callable that can take the arguments.
void addCalls(Context& cx, Denotation& result, llvm::ArrayRef<Callable> callables,
              const syntax::Associations& arguments, Span span);
void reportNoMatch(Context& cx, llvm::ArrayRef<Callable> callables, const syntax::Associations& arguments, Span span);
Callee buildCallee(Context& cx, const Callable& callable, Span span);
// A call of whichever subprogram of that name in the region takes the arguments.
const Expr* callByName(Context& cx, const Region& region, std::string_view key, llvm::ArrayRef<const Expr*> arguments,
                       Span span);

}  // namespace pada::semantics
