#include "frontend/semantics/scopes/suggestions.h"

#include "frontend/library.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/spelling.h"
#include "frontend/semantics/scopes/visibility.h"

namespace pada::semantics {
namespace {

constexpr std::size_t kUnitsSuggested = 2;

// A package that can be named from here and declares `key` in its visible part.
const Package* packageDeclaring(Context& cx, const Region& region, std::string_view key) {
  for (const Entity* entity : region.declared) {
    const auto* package = dyn_cast<Package>(&ultimate(*entity));
    if (package == nullptr || package->inner == nullptr || package == cx.standard.package ||
        !sees(cx, &region, entity->part)) {
      continue;
    }
    if (entity->isLibraryUnit && !cx.here->scope.withed.contains(entity)) continue;
    if (!lookUpIn(cx, *package, key).empty()) return package;
    if (package != entity) continue;
    if (const Package* nested = packageDeclaring(cx, *package->inner, key)) return nested;
  }
  return nullptr;
}

std::string missingWith(Context& cx, std::string_view key) {
  std::vector<std::string> units = cx.library.standardUnitsDeclaring(key);
  std::ranges::stable_sort(units, {}, &std::string::size);
  std::string advice;
  for (const std::string& unit : llvm::ArrayRef(units).take_front(kUnitsSuggested)) {
    const bool isTheUnit = lowerCase(unit) == key;
    advice += fmt::format("{} 'with {};", advice.empty() ? "; add" : " or", unit);
    const bool isTheChild = lowerCase(unit).ends_with(fmt::format(".{}", key));
    if (!isTheUnit) advice += fmt::format(" use {};", isTheChild ? unit.substr(0, unit.rfind('.')) : unit);
    advice += "'";
  }
  return advice;
}

bool isLibraryUnit(Context& cx, const std::string& name) {
  return cx.library.findDeclaration(name) != nullptr || cx.library.findBody(name) != nullptr;
}

}  // namespace

std::string didYouMean(std::string_view key, llvm::ArrayRef<const Entity*> candidates) {
  const Entity* nearest = nullptr;
  auto limit = static_cast<unsigned>(key.size() + 1) / 3;
  for (const Entity* candidate : candidates) {
    if (limit == 0) break;
    const unsigned distance = llvm::StringRef(key).edit_distance(candidate->key, true, limit);
    if (distance > limit || distance == 0 || candidate->isBeingDeclared) continue;
    nearest = candidate;
    limit = distance - 1;
  }
  return nearest != nullptr ? fmt::format("; did you mean '{}'?", nearest->name) : "";
}

void reportUndeclared(Context& cx, const syntax::Identifier& name) {
  if (cx.lacksContext()) return;
  const std::string_view spelt = name.span.text();
  if (!cx.region().reportedUndeclared.insert(name.key).second) return;
  for (const OpenRegion& open : llvm::reverse(cx.here->scope.open)) {
    if (const Package* package = packageDeclaring(cx, *open.region, name.key)) {
      cx.error("needs-use", name.span, "'{0}' is not visible here; write '{1}.{0}' or add 'use {1};'", spelt,
               spelledInFull(*package))
          .note(lookUpIn(cx, *package, name.key).front()->span, "declared here");
      return;
    }
  }
  if (isLibraryUnit(cx, std::string(name.key)) && name.key != "ada") {
    cx.error("needs-with", name.span, "'{0}' is not visible here; add 'with {0};'", spelt);
    return;
  }
  std::vector<const Entity*> visible;
  const auto addUsed = [&](const std::vector<UseClause>& uses) {
    for (const UseClause& clause : uses) {
      if (clause.package == nullptr) continue;
      llvm::copy_if(clause.package->inner->declared, std::back_inserter(visible),
                    [](const Entity* entity) { return entity->part == Part::kVisible; });
    }
  };
  for (const OpenRegion& open : llvm::reverse(cx.here->scope.open)) {
    llvm::append_range(visible, open.region->declared);
    addUsed(open.region->uses);
  }
  addUsed(cx.here->scope.contextUses);
  const std::string spelling = didYouMean(name.key, visible);
  cx.error("undeclared", name.span, "'{}' is not declared{}", spelt,
           spelling.empty() ? missingWith(cx, name.key) : spelling);
}

void reportNotDeclaredIn(Context& cx, const syntax::Identifier& name, const Entity& owner, const Region& region) {
  const std::string_view spelt = name.span.text();
  const std::string unit = fmt::format("{}.{}", spelledInFull(owner), spelt);
  if (owner.isLibraryUnit && cx.lacksContext()) return;
  if (owner.isLibraryUnit && isLibraryUnit(cx, lowerCase(unit))) {
    cx.error("needs-with", name.span, "'{0}' is not visible here; add 'with {0};'", unit);
  } else if (const llvm::ArrayRef<const Entity*> hidden = declaredAs(region, name.key); !hidden.empty()) {
    cx.error("private-declaration", name.span, "'{}' is private to '{}'", spelt, owner.name)
        .note(hidden.front()->span, "declared here");
  } else {
    cx.error("undeclared-in-unit", name.span, "'{}' is not declared in '{}'{}", spelt, spelledInFull(owner),
             didYouMean(name.key, llvm::ArrayRef<Entity*>(region.declared)));
  }
}

}  // namespace pada::semantics
