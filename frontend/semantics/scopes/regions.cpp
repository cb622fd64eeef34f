#include "frontend/semantics/scopes/regions.h"

#include "frontend/semantics/context.h"
#include "frontend/semantics/scopes/spelling.h"
#include "frontend/tree/members.h"

namespace pada::semantics {

Region& newRegion(Context& cx, Region::Kind kind, const Entity* owner) {
  auto* region = cx.arena.make<Region>();
  region->kind = kind;
  region->parent = &cx.region();
  region->owner = owner;
  region->expandedName = owner != nullptr ? expandedNameOf(*owner) : cx.region().expandedName;
  return *region;
}

const OpenRegion* findOpen(const Context& cx, const Region* region) {
  for (const OpenRegion& open : llvm::reverse(cx.here->scope.open)) {
    if (open.region == region) return &open;
  }
  return nullptr;
}

bool sees(const Context& cx, const Region* region, Part part) {
  if (part == Part::kVisible || cx.isInstance()) return true;
  const OpenRegion* open = findOpen(cx, region);
  return open != nullptr && includes(open->part, part);
}

llvm::ArrayRef<const Entity*> declaredAs(const Region& region, std::string_view key) {
  const auto found = region.names.find(key);
  if (found == region.names.end()) return {};
  return found->second;
}

llvm::ArrayRef<Entity*> declarationsToChange(Region& region, std::string_view key) {
  const auto found = region.names.find(key);
  if (found == region.names.end()) return {};
  return found->second;
}

Type* typeToChange(Region& region, const Type& type) {
  const auto found = region.types.find(&type);
  return found != region.types.end() ? *found : nullptr;
}

Subtype* subtypeToChange(Region& region, const Subtype& subtype) {
  const auto found = region.subtypes.find(&subtype);
  return found != region.subtypes.end() ? *found : nullptr;
}

bool includes(Part seen, Part part) {
  switch (part) {
    case Part::kVisible: return true;
    case Part::kPrivate: return seen != Part::kVisible;
    case Part::kBody: return seen == Part::kBody;
  }
  return false;
}

void declareUnchecked(Region& region, Entity& entity) {
  region.names[entity.key].push_back(&entity);
  region.declared.push_back(&entity);
}

Inside::Inside(Context& cx, Region& region, Part part) : scope_(cx.here->scope) {
  scope_.open.push_back({.region = &region, .part = part});
}

}  // namespace pada::semantics

std::vector<const pada::tree::Subprogram*> pada::tree::subprogramsIn(const semantics::Region& region) {
  std::vector<const Subprogram*> subprograms;
  for (const Entity* member : region.declared) {
    const auto* subprogram = dyn_cast<Subprogram>(member);
    if (subprogram != nullptr && subprogram->role != Role::kLiteral) subprograms.push_back(subprogram);
  }
  return subprograms;
}
