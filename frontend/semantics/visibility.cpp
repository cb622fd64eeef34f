// Declaring names and finding them (RM 8.3, 8.4).
#include <llvm/ADT/StringExtras.h>

#include "frontend/semantics/semantics.h"

namespace pada::semantics {
namespace {

bool isInherited(const Entity& entity) { return isa<Subprogram>(entity) && cast<Subprogram>(entity).isInherited; }

bool isVisible(const Context& cx, const Entity& entity, Part seen) {
  if (entity.isLibraryUnit) return cx.now.withed.contains(&entity);
  if (entity.part > seen) return false;
  const auto* subprogram = dyn_cast<Subprogram>(&entity);
  if (subprogram == nullptr || !subprogram->isInherited) return true;
  if (subprogram->overriddenBy != nullptr && subprogram->overriddenBy->part <= seen) return false;
  return isVisibleOperation(cx, *subprogram);
}

void collect(const Context& cx, const Region& region, Part seen, std::string_view key, Entities& found) {
  const std::size_t first = found.size();
  for (Entity* entity : declaredAs(region, key)) {
    if (!isVisible(cx, *entity, seen)) continue;
    if (!isa<Subprogram>(entity)) {
      // It hides whatever was inherited under its name.
      found.resize(first);
      found.push_back(entity);
      return;
    }
    found.push_back(entity);
  }
}

bool isHiddenBy(llvm::ArrayRef<Entity*> inner, const Entity& outer) {
  return llvm::any_of(
      inner, [&](const Entity* each) { return areHomographs(cast<Subprogram>(*each), cast<Subprogram>(outer)); });
}

bool anyUse(const Context& cx, llvm::function_ref<bool(const UseClause&)> test) {
  for (const OpenRegion& open : cx.now.open) {
    for (const UseClause& clause : open.region->uses) {
      if (clause.part <= open.part && test(clause)) return true;
    }
  }
  return llvm::any_of(cx.now.contextUses, test);
}

bool operatesOn(const Subprogram& subprogram, const Type& type) {
  const auto isOfType = [&](const Subtype* subtype) {
    return subtype != nullptr && &operandType(*subtype).specificType() == &type;
  };
  return isOfType(subprogram.result) ||
         llvm::any_of(subprogram.parameters, [&](const Object* parameter) { return isOfType(parameter->subtype); });
}

Entities potentiallyUseVisible(Context& cx, std::string_view key) {
  Entities found;
  const auto add = [&](Entity* entity) {
    if (llvm::none_of(found, [&](Entity* known) { return &ultimate(*known) == &ultimate(*entity); }))
      found.push_back(entity);
  };
  anyUse(cx, [&](const UseClause& clause) {
    if (clause.package != nullptr) {
      llvm::for_each(lookUpIn(cx, *clause.package, key), add);
    } else if (clause.isAll || isOperatorSymbol(key)) {
      for (Entity* entity : lookUpIn(cx, *clause.type->region, key)) {
        if (isa<Subprogram>(entity) && operatesOn(cast<Subprogram>(*entity), *clause.type)) add(entity);
      }
    }
    return false;
  });
  return found;
}

bool conflicts(const Context& cx, const Entity& earlier, const Entity& later) {
  if (earlier.isLibraryUnit && !cx.now.withed.contains(&earlier)) return false;
  if (later.isLibraryUnit && (earlier.part == Part::kBody || earlier.span.file == nullptr)) return false;
  if (isInherited(earlier) || isInherited(later)) return false;
  return !isa<Subprogram>(earlier) || !isa<Subprogram>(later) ||
         areHomographs(cast<Subprogram>(earlier), cast<Subprogram>(later));
}

}  // namespace

std::string upperCase(std::string_view text) { return llvm::StringRef(text).upper(); }

std::string lowerCase(std::string_view text) { return llvm::StringRef(text).lower(); }

Region& newRegion(Context& cx, Region::Kind kind, Entity* owner) {
  auto* region = cx.arena.make<Region>();
  region->kind = kind;
  region->parent = &cx.region();
  region->owner = owner;
  region->expandedName = owner != nullptr ? expandedNameOf(*owner) : cx.region().expandedName;
  return *region;
}

std::string expandedNameOf(const Entity& entity) {
  const std::string& outer = entity.region->expandedName;
  return outer.empty() ? upperCase(entity.name) : outer + "." + upperCase(entity.name);
}

const OpenRegion* findOpen(const Context& cx, const Region* region) {
  for (const OpenRegion& open : llvm::reverse(cx.now.open)) {
    if (open.region == region) return &open;
  }
  return nullptr;
}

bool sees(const Context& cx, const Region* region, Part part) {
  if (part == Part::kVisible || cx.isInstance()) return true;
  const OpenRegion* open = findOpen(cx, region);
  return open != nullptr && open->part >= part;
}

bool isVisibleOperation(const Context& cx, const Subprogram& operation) {
  const bool isDeclaredInSight = sees(cx, operation.region, operation.part);
  if (operation.isInherited != isDeclaredInSight) return isDeclaredInSight;
  return llvm::any_of(operation.ancestors,
                      [&](const Subprogram* ancestor) { return isVisibleOperation(cx, *ancestor); });
}

llvm::ArrayRef<Entity*> declaredAs(const Region& region, std::string_view key) {
  const auto found = region.names.find(key);
  return found != region.names.end() ? llvm::ArrayRef<Entity*>(found->second) : llvm::ArrayRef<Entity*>();
}

void declareUnchecked(Region& region, Entity& entity) {
  region.names[entity.key].push_back(&entity);
  region.declared.push_back(&entity);
}

void declare(Context& cx, Entity& entity) {
  Region& region = *entity.region;
  if (LibraryUnit* unit = cx.now.unit; unit != nullptr && unit->entity == nullptr && unit->home == &region) {
    unit->entity = &entity;
    entity.isLibraryUnit = true;
    entity.part = Part::kVisible;
    cx.now.withed.insert(&entity);
  }
  Entities earlier(declaredAs(region, entity.key));
  if (region.parent != nullptr && region.parent->kind == Region::Kind::kFormals &&
      region.parent->owner == region.owner) {
    for (Entity* formal : declaredAs(*region.parent, entity.key)) {
      if (formal != region.owner) earlier.push_back(formal);
    }
  }
  for (const Entity* other : earlier) {
    if (!conflicts(cx, *other, entity)) continue;
    cx.illegal("duplicate-declaration", entity.span, "'{}' is already declared here", entity.name)
        .note(other->span, "the earlier declaration");
    break;
  }
  declareUnchecked(region, entity);
}

Entities lookUp(Context& cx, std::string_view key) {
  Entities found;
  for (const OpenRegion& open : llvm::reverse(cx.now.open)) {
    Entities here;
    collect(cx, *open.region, open.part, key, here);
    if (const Entity* owner = open.region->owner; here.empty() && cx.isInstance() && owner != nullptr &&
                                                  isa<Package>(owner) && cast<Package>(owner)->instanceOf != nullptr &&
                                                  cast<Package>(owner)->inner == open.region) {
      if (Generic* child = childThroughInstance(cx, cast<Package>(*owner), key)) here.push_back(child);
    }
    // Within a generic subprogram its name is that of a subprogram, which hides only homographs.
    const auto* generic = here.size() == 1 ? dyn_cast<Generic>(here.front()) : nullptr;
    if (generic != nullptr && !found.empty() && found.back()->span == generic->span) continue;
    if (!here.empty() && !isa<Subprogram>(here.front())) return found.empty() ? here : found;
    llvm::erase_if(here, [&](const Entity* entity) { return isHiddenBy(found, *entity); });
    found.append(here);
  }
  Entities used = potentiallyUseVisible(cx, key);
  if (found.empty()) return used;
  if (!llvm::all_of(used, [](const Entity* entity) { return isa<Subprogram>(entity); })) return found;
  llvm::erase_if(used, [&](const Entity* entity) { return isHiddenBy(found, *entity); });
  found.append(used);
  return found;
}

Entities lookUpIn(Context& cx, const Region& region, std::string_view key) {
  const OpenRegion* open = findOpen(cx, &region);
  Entities found;
  collect(cx, region, open != nullptr ? open->part : Part::kVisible, key, found);
  return found;
}

Entities lookUpIn(Context& cx, const Package& package, std::string_view key) {
  Entities found = lookUpIn(cx, *package.inner, key);
  if (package.formals != nullptr && (package.isFormal || cx.isInstance() || findOpen(cx, package.formals) != nullptr) &&
      (found.empty() || isa<Subprogram>(found.front()))) {
    for (Entity* formal : lookUpIn(cx, *package.formals, key)) {
      if (formal != &package && (found.empty() || isa<Subprogram>(formal))) found.push_back(formal);
    }
  }
  if (found.empty() && package.instanceOf != nullptr) {
    if (Generic* child = childThroughInstance(cx, package, key)) found.push_back(child);
  }
  return found;
}

bool seesOperatorsOf(const Context& cx, const Type& type) {
  const Type& specific = type.specificType();
  if (cx.isInstance() || specific.shape().isAnonymous || findOpen(cx, specific.region) != nullptr) return true;
  return anyUse(cx, [&](const UseClause& clause) {
    return clause.type == &specific || (clause.package != nullptr && (clause.package->inner == specific.region ||
                                                                      clause.package->formals == specific.region));
  });
}

void analyzeUse(Context& cx, const syntax::Use& clause, std::vector<UseClause>& uses) {
  for (const syntax::Expr* name : clause.names) {
    if (clause.isType) {
      uses.push_back({nullptr, &resolveMark(cx, *name, true).type->specificType(), clause.isAll, cx.part()});
    } else if (const Entity* package = resolveEntity(cx, *name, EntityKind::kPackage, "a package")) {
      uses.push_back({cast<Package>(package), nullptr, false, cx.part()});
    }
  }
}

Entity& ultimate(Entity& entity) { return entity.renamedUnit != nullptr ? ultimate(*entity.renamedUnit) : entity; }

}  // namespace pada::semantics
