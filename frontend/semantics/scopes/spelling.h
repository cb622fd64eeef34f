// How the names of entities are written out.
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

std::string spelledInFull(const Entity& entity);
std::string upperCase(std::string_view text);
std::string lowerCase(std::string_view text);
std::string expandedNameOf(const Entity& entity);

}  // namespace pada::semantics
