// What can be seen of a type from the place being analysed (RM 7.3), and which types an expected type accepts (RM 8.6).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

bool isError(const Type& type);
bool isPseudo(const Type& type);
bool seesFullView(const Context& cx, const Type& type);
// The structure of a type as far as it can be seen from here.
const Shape& viewOf(const Context& cx, const Type& type);
bool isLimitedView(const Context& cx, const Type& type);
bool isTaggedView(const Context& cx, const Type& type);
bool isIndefiniteView(const Context& cx, const Subtype& subtype);
Synchronization synchronizationOf(const Type& type);
bool isTaskView(const Context& cx, const Type& type);
llvm::ArrayRef<const Component*> visibleDiscriminants(const Context& cx, const Type& type);
// Without discriminants, ancestors' first.
std::vector<const Component*> visibleComponents(const Context& cx, const Type& type);
// The designated type of an anonymous access type, or else the type itself.
const Type& operandType(const Subtype& subtype);
bool covers(const Context& cx, const Type& expected, const Type& actual);
bool isStaticSubtype(const Subtype& subtype);
std::string describe(const Type& type);

}  // namespace pada::semantics
