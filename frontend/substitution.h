// What `--use Unit=Other` puts in the place of Unit: a library unit renaming (RM 10.1.1).
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "frontend/syntax/declarations.h"

namespace pada {

// True if there is a unit, and a with clause of it has this full name.
bool mentions(const syntax::Unit* unit, std::string_view fullName);

// The source of a unit `name` that renames `other`. There is none if that is an instance of a generic subprogram, whose
// profile is not in its text.
std::optional<std::string> renamingText(std::string_view name, std::string_view otherName, const syntax::Unit& other);

}  // namespace pada
