#include "frontend/semantics/units/library_units.h"

#include <llvm/Support/SaveAndRestore.h>

#include "frontend/library.h"
#include "frontend/semantics/declarations/completions.h"
#include "frontend/semantics/declarations/declarations.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/generics/replay.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/spelling.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/units/context_clauses.h"
#include "frontend/syntax/unit_names.h"

namespace pada::semantics {
namespace {

void openParent(Context& cx, const LibraryUnit& unit) {
  const Entity& parent = ultimate(*unit.parent->entity);
  const Package& package = cast<Package>(isa<Generic>(parent) ? *cast<Generic>(parent).source->unit : parent);
  if (package.formals != nullptr) cx.here->scope.open.push_back({package.formals});
  cx.here->scope.open.push_back({package.inner});
}

void analyzeUnit(Context& cx, LibraryUnit& unit, const Scope& inherited, Policies policies) {
  unit.analysis = Progress::kStarted;
  const auto ofFile = cx.units.filePolicies.find(unit.source->item->span.file);
  if (ofFile != cx.units.filePolicies.end()) policies = ofFile->second;
  Place place{.scope = inherited, .policies = policies, .unit = &unit, .steps = &unit.items};
  const llvm::SaveAndRestore there(cx.here, &place);
  CompleteContext fresh(cx);
  analyzeContext(cx, *unit.source);
  if (unit.parent != nullptr) openParent(cx, unit);
  unit.home = &cx.region();
  const auto revealPrivateParts = [&] {
    for (OpenRegion& open : cx.here->scope.open) open.part = Part::kPrivate;
  };
  if (unit.source->isPrivate) revealPrivateParts();  // To its descendants too.
  unit.scope = place.scope;
  unit.policies = place.policies;
  if (syntax::isProperBody(*unit.source->item)) revealPrivateParts();
  withDeferredAspects(cx, [&] { analyzeDeclaration(cx, *unit.source->item); });
  unit.scope.withed.insert(unit.entity);
  unit.analysis = Progress::kDone;
}

void analyzeBodyOf(Context& cx, LibraryUnit& declaration) {
  const syntax::Unit* source = cx.library.findBody(declaration.name);
  if (cx.library.hasSyntaxErrors() || declaration.entity == nullptr || source == declaration.source) return;
  if (source == nullptr) {
    if (requiresBody(*declaration.entity)) {
      cx.certainError("missing-unit-body", declaration.entity->span, "'{}' needs a body, and none was found",
                      declaration.entity->name);
    }
    return;
  }
  auto* body = cx.arena.make<LibraryUnit>();
  body->source = source;
  body->entity = declaration.entity;
  body->needs = {&declaration};
  body->lacksContext = declaration.lacksContext;
  declaration.body = body;
  analyzeUnit(cx, *body, declaration.scope, declaration.policies);
  if (isa<Subprogram>(declaration.entity) && requiresBody(*declaration.entity)) {
    cx.error("unit-body-mismatch", syntax::unitNameOf(*source->item)->identifier.span,
             "this body does not match its declaration")
        .note(declaration.entity->span, "declared here");
  }
}

bool canBeParent(const LibraryUnit* unit) {
  if (unit == nullptr || unit->entity == nullptr || unit->analysis != Progress::kDone) return false;
  const Entity& entity = ultimate(*unit->entity);
  return isa<Package>(entity) || (isa<Generic>(entity) && isa<Package>(cast<Generic>(entity).source->unit));
}

}  // namespace

void reportMissingUnit(Context& cx, const std::string& name, Span where) {
  const std::string spelt = lowerCase(where.text()) == name ? std::string(where.text()) : name;
  const std::string_view root = std::string_view(name).substr(0, name.find('.'));
  const std::string nearest = cx.library.standardUnitNear(name);
  if (!nearest.empty()) {
    cx.certainError("misspelt-unit", where, "there is no unit '{}'; did you mean '{}'?", spelt, nearest);
  } else if (root == "ada" || root == "system" || root == "interfaces" || root == "gnat" || root == "sequential_io" ||
             root == "direct_io") {
    cx.unsupported("unsupported-unit", where, fmt::format("the library unit {}", spelt));
  } else {
    cx.certainError("unit-not-found", where,
                    "unit '{}' was not found in the files given, beside them, or in an -I directory", spelt);
  }
}

LibraryUnit* loadUnit(Context& cx, const std::string& name, Span where) {
  if (LibraryUnit* known = cx.units.find(name)) return known;
  const syntax::Unit* source = cx.library.findDeclaration(name);
  if (source == nullptr) source = cx.library.findBody(name);
  if (cx.library.hasSyntaxErrors()) return nullptr;
  if (source == nullptr) {
    reportMissingUnit(cx, name, where);
    return nullptr;
  }
  auto* unit = cx.arena.make<LibraryUnit>();
  unit->name = name;
  unit->source = source;
  Scope inherited{.open = {{.region = cx.standard.package->inner}}};
  if (const syntax::Expr* parent = syntax::unitNameOf(*source->item)->parent) {
    unit->parent = loadUnit(cx, fullName(*parent), parent->span);
    if (!canBeParent(unit->parent)) {
      if (unit->parent != nullptr) {
        cx.certainError("bad-parent-unit", parent->span,
                        "the parent of a unit must be a package that does not depend on it");
      }
      return nullptr;
    }
    inherited = unit->parent->scope;
    unit->needs = {unit->parent};
    unit->lacksContext = unit->parent->lacksContext;
  }
  cx.units.byName[name] = unit;
  cx.units.pendingBodies.emplace_back([&cx, unit] { analyzeBodyOf(cx, *unit); });
  analyzeUnit(cx, *unit, inherited, {});
  return unit;
}

const Subtype& librarySubtype(Context& cx, const std::string& unit, std::string_view key, Span where) {
  LibraryUnit* loaded = loadUnit(cx, unit, where);
  const auto* package = loaded != nullptr ? dyn_cast_if_present<Package>(loaded->entity) : nullptr;
  if (package == nullptr || package->inner == nullptr || declaredAs(*package->inner, key).empty()) {
    if (loaded != nullptr) {
      cx.certainError("needs-standard-unit", where, "this needs the standard library's own '{}'", unit);
    }
    return *cx.standard.error;
  }
  if (loaded->analysis == Progress::kDone && !llvm::is_contained(cx.here->unit->needs, loaded)) {
    cx.here->unit->needs.push_back(loaded);
  }
  return *cast<SubtypeName>(declaredAs(*package->inner, key).front())->subtype;
}

bool isLibraryItem(const Context& cx, const Entity& entity) { return cx.here->unit->entity->span == entity.span; }

void noteIfLibraryUnit(Context& cx, Entity& entity) {
  LibraryUnit* unit = cx.here->unit;
  if (unit == nullptr || unit->entity != nullptr || unit->home != entity.region) return;
  unit->entity = &entity;
  entity.isLibraryUnit = true;
  entity.part = Part::kVisible;
  cx.here->scope.withed.insert(&entity);
}

void analyzeSubunit(Context& cx, const syntax::Decl& stub) {
  const syntax::Identifier name = syntax::unitNameOf(stub)->identifier;
  std::string full;
  for (const OpenRegion& open : llvm::drop_begin(cx.here->scope.open)) {
    const Entity* owner = open.region->owner;
    if (open.region->kind == Region::Kind::kFormals || owner == nullptr) continue;
    // An instance holds the subunits of its generic.
    const auto* package = dyn_cast<Package>(owner);
    if (package != nullptr && package->instanceOf != nullptr) owner = package->instanceOf;
    full += fmt::format("{}.", owner->key);
  }
  const syntax::Unit* source = cx.library.findSubunit(full + std::string(name.key));
  if (cx.library.hasSyntaxErrors()) return;
  if (source == nullptr || source->item->kind != stub.kind) {
    cx.certainError("subunit-not-found", name.span, "the subunit for '{}' was not found", name.span.text());
    return;
  }
  const llvm::SaveAndRestore withed(cx.here->scope.withed);
  const llvm::SaveAndRestore uses(cx.here->scope.contextUses);
  if (!cx.isInstance()) {
    const llvm::SaveAndRestore atLibraryLevel(cx.here->scope.open, std::vector{cx.here->scope.open.front()});
    analyzeContext(cx, *source);
  }
  analyzeDeclaration(cx, *source->item);
}

bool Context::lacksContext() const { return here->unit != nullptr && here->unit->lacksContext; }

}  // namespace pada::semantics
