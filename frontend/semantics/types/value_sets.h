// Sets of discrete values, as choices and static predicates give them (RM 3.2.4).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

// Sorted, disjoint and with no null interval, as all sets here are.
Intervals normalized(Intervals intervals);
Interval wholeOf(const Shape& shape);
Intervals complement(const Intervals& set, const Shape& shape);
Intervals intersect(const Intervals& left, const Intervals& right, const Shape& shape);
std::optional<Intervals> valuesOfChoice(Choice choice);
// The values of a static discrete subtype.
Intervals valuesOf(const Subtype& subtype);
std::optional<Intervals> valuesSatisfying(const Expr& predicate, const Object& instance);

}  // namespace pada::semantics
