// How entries and protected subprograms implement the operations of interfaces (RM 9.1, 9.4).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

// A primitive must not look like an entry or protected subprogram when it is called with a prefix (RM 9.1, 9.4).
void checkAgainstMembers(Context& cx, const Type& type, const Subprogram& primitive);
// The operation of a progenitor that an entry or protected subprogram implements, if any.
const Subprogram* implementedOperation(const Type& type, const Subprogram& member);
void implementInterfaces(Context& cx, Type& type);
bool isSynchronizedOperation(const Subprogram& procedure);

}  // namespace pada::semantics
