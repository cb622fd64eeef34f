// The names of program units in the form in which they are compared: lower case, with dots.
#pragma once

#include <optional>
#include <string>

#include "frontend/syntax/declarations.h"

namespace pada::syntax {

// Empty if the expression is not an identifier or an expanded name.
std::string dottedKey(const Expr& name);
std::string dottedKey(const UnitName& name);

// With the parent.
Span spanOf(const UnitName& name);

// The name that a program unit, or the renaming of one, declares.
std::optional<UnitName> unitNameOf(const Decl& declaration);

// True for a proper body, and false for a stub.
bool isProperBody(const Decl& declaration);
bool isStub(const Decl& declaration);

}  // namespace pada::syntax
