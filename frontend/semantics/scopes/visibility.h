// Declaring names and finding them (RM 8.3, 8.4).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

bool isVisibleOperation(const Context& cx, const Subprogram& operation);
void declare(Context& cx, Entity& entity);
// More than one that cannot be overloaded means that use clauses conflict.
Entities lookUp(Context& cx, std::string_view key);
Entities lookUpIn(Context& cx, const Region& region, std::string_view key);
Entities lookUpIn(Context& cx, const Package& package, std::string_view key);
bool seesOperatorsOf(const Context& cx, const Type& type);
void analyzeUse(Context& cx, const syntax::Use& clause, std::vector<UseClause>& uses);
// Follows renamings of packages, generics and exceptions.
const Entity& ultimate(const Entity& entity);

}  // namespace pada::semantics
