#include "frontend/semantics/scopes/visibility.h"

#include "frontend/semantics/expressions/names.h"
#include "frontend/semantics/expressions/operators.h"
#include "frontend/semantics/generics/generics.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/types/conformance.h"
#include "frontend/semantics/types/subtypes.h"
#include "frontend/semantics/types/views.h"
#include "frontend/semantics/units/library_units.h"

namespace pada::semantics {
namespace {

bool isInherited(const Entity& entity) { return isa<Subprogram>(entity) && cast<Subprogram>(entity).isInherited; }

bool isVisible(const Context& cx, const Entity& entity, Part seen) {
  if (entity.isLibraryUnit) return cx.here->scope.withed.contains(&entity);
  if (!includes(seen, entity.part)) return false;
  const auto* subprogram = dyn_cast<Subprogram>(&entity);
  if (subprogram == nullptr || !subprogram->isInherited) return true;
  if (subprogram->overriddenBy != nullptr && includes(seen, subprogram->overriddenBy->part)) return false;
  return isVisibleOperation(cx, *subprogram);
}

void collect(const Context& cx, const Region& region, Part seen, std::string_view key, Entities& found) {
  const std::size_t first = found.size();
  for (const Entity* entity : declaredAs(region, key)) {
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

bool isHiddenBy(llvm::ArrayRef<const Entity*> inner, const Entity& outer) {
  return llvm::any_of(
      inner, [&](const Entity* each) { return areHomographs(cast<Subprogram>(*each), cast<Subprogram>(outer)); });
}

bool anyUse(const Context& cx, llvm::function_ref<bool(const UseClause&)> test) {
  for (const OpenRegion& open : cx.here->scope.open) {
    for (const UseClause& clause : open.region->uses) {
      if (includes(open.part, clause.part) && test(clause)) return true;
    }
  }
  return llvm::any_of(cx.here->scope.contextUses, test);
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
  const auto add = [&](const Entity* entity) {
    if (llvm::none_of(found, [&](const Entity* known) { return &ultimate(*known) == &ultimate(*entity); })) {
      found.push_back(entity);
    }
  };
  anyUse(cx, [&](const UseClause& clause) {
    if (clause.package != nullptr) {
      llvm::for_each(lookUpIn(cx, *clause.package, key), add);
    } else if (clause.isAll || isOperatorSymbol(key)) {
      for (const Entity* entity : lookUpIn(cx, *clause.type->region, key)) {
        if (isa<Subprogram>(entity) && operatesOn(cast<Subprogram>(*entity), *clause.type)) add(entity);
      }
    }
    return false;
  });
  return found;
}

bool conflicts(const Context& cx, const Entity& earlier, const Entity& later) {
  if (earlier.isLibraryUnit && !cx.here->scope.withed.contains(&earlier)) return false;
  if (later.isLibraryUnit && (earlier.part == Part::kBody || earlier.span.file == nullptr)) return false;
  if (isInherited(earlier) || isInherited(later)) return false;
  return !isa<Subprogram>(earlier) || !isa<Subprogram>(later) ||
         areHomographs(cast<Subprogram>(earlier), cast<Subprogram>(later));
}

}  // namespace

bool isVisibleOperation(const Context& cx, const Subprogram& operation) {
  const bool isDeclaredInSight = sees(cx, operation.region, operation.part);
  if (operation.isInherited != isDeclaredInSight) return isDeclaredInSight;
  return llvm::any_of(operation.ancestors,
                      [&](const Subprogram* ancestor) { return isVisibleOperation(cx, *ancestor); });
}

void declare(Context& cx, Entity& entity) {
  Region& region = *entity.region;
  noteIfLibraryUnit(cx, entity);
  Entities earlier(declaredAs(region, entity.key));
  if (region.parent != nullptr && region.parent->kind == Region::Kind::kFormals &&
      region.parent->owner == region.owner) {
    for (const Entity* formal : declaredAs(*region.parent, entity.key)) {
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
  for (const OpenRegion& open : llvm::reverse(cx.here->scope.open)) {
    Entities here;
    collect(cx, *open.region, open.part, key, here);
    const auto* owner = dyn_cast_if_present<Package>(open.region->owner);
    const bool isOfInstance = owner != nullptr && owner->instanceOf != nullptr && owner->inner == open.region;
    if (here.empty() && cx.isInstance() && isOfInstance) {
      if (const Generic* child = childThroughInstance(cx, *owner, key)) here.push_back(child);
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
    for (const Entity* formal : lookUpIn(cx, *package.formals, key)) {
      if (formal != &package && (found.empty() || isa<Subprogram>(formal))) found.push_back(formal);
    }
  }
  if (found.empty() && package.instanceOf != nullptr) {
    if (const Generic* child = childThroughInstance(cx, package, key)) found.push_back(child);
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
      const Type& type = resolveMark(cx, *name, true).type->specificType();
      uses.push_back({.type = &type, .isAll = clause.isAll, .part = cx.part()});
    } else if (const Entity* package = resolveEntity(cx, *name, EntityKind::kPackage, "a package")) {
      uses.push_back({.package = cast<Package>(package), .part = cx.part()});
    }
  }
}

const Entity& ultimate(const Entity& entity) {
  return entity.renamedUnit != nullptr ? ultimate(*entity.renamedUnit) : entity;
}

}  // namespace pada::semantics
