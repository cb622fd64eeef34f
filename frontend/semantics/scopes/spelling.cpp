#include "frontend/semantics/scopes/spelling.h"

namespace pada::semantics {

std::string spelledInFull(const Entity& entity) {
  const Entity* owner = entity.region->owner;
  const bool isNested = owner != nullptr && owner != &entity && isa<Package>(owner) && owner->span.file != nullptr;
  return isNested ? fmt::format("{}.{}", spelledInFull(*owner), entity.name) : std::string(entity.name);
}

std::string upperCase(std::string_view text) { return llvm::StringRef(text).upper(); }

std::string lowerCase(std::string_view text) { return llvm::StringRef(text).lower(); }

std::string expandedNameOf(const Entity& entity) {
  const std::string& outer = entity.region->expandedName;
  return outer.empty() ? upperCase(entity.name) : outer + "." + upperCase(entity.name);
}

}  // namespace pada::semantics
