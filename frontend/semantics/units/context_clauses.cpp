#include "frontend/semantics/units/context_clauses.h"

#include "frontend/library.h"
#include "frontend/semantics/declarations/pragmas.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/generics/replay.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/types/type_declarations.h"
#include "frontend/semantics/units/library_units.h"

namespace pada::semantics {
namespace {

// A limited view (RM 10.1.1) is the package itself, made early with its types incomplete. Analysis completes them.
Package* limitedViewOf(Context& cx, const syntax::Expr& name) {
  const std::string key = fullName(name);
  const syntax::Unit* source = cx.library.findDeclaration(key);
  if (source == nullptr) source = cx.library.findBody(key);
  const auto* declaration = source != nullptr ? dyn_cast<syntax::Package>(source->item) : nullptr;
  if (source == nullptr) reportMissingUnit(cx, key, name.span);
  if (source != nullptr && declaration == nullptr) {
    cx.certainError("limited-with-not-package", name.span, "only a package has a limited view");
  }
  if (declaration == nullptr) return nullptr;
  const Package* parent =
      declaration->name.parent != nullptr ? limitedViewOf(cx, *declaration->name.parent) : cx.standard.package;
  if (parent == nullptr) return nullptr;

  const LibraryUnit* known = cx.units.find(key);
  Package*& view = cx.units.limitedViews[key];
  if (known != nullptr && known->entity != nullptr) view = dyn_cast<Package>(known->entity);
  if (view == nullptr) {
    const Inside inParent(cx, *parent->inner);
    view = cx.entity<Package>(declaration->name.identifier);
    view->isLibraryUnit = true;
    view->inner = &newRegion(cx, Region::Kind::kPackage, view);
    declareUnchecked(*parent->inner, *view);
    const Inside inside(cx, *view->inner);
    for (const syntax::Decl* item : declaration->visiblePart) {
      const auto* type = dyn_cast<syntax::Type>(item);
      const auto* concurrent = dyn_cast<syntax::Concurrent>(item);
      if (type == nullptr && (concurrent == nullptr || !concurrent->isType)) continue;
      beginType(cx, type != nullptr ? type->name : concurrent->name).type.isIncomplete = true;
    }
    cx.units.pendingBodies.emplace_back([&cx, key, where = name.span] { loadUnit(cx, key, where); });
  }
  cx.here->scope.withed.insert(view);
  return view;
}

// A private child is for the descendants of its parent (RM 10.1.2).
void checkPrivacy(Context& cx, const LibraryUnit& withed, Span where) {
  const std::string own = fullName(*cx.here->unit->source) + ".";
  for (const LibraryUnit* unit = &withed; unit->parent != nullptr; unit = unit->parent) {
    if (!unit->source->isPrivate || own.starts_with(unit->parent->name + ".") || cx.library.isStandard(*where.file)) {
      continue;
    }
    cx.certainError("private-unit", where, "'{}' is private to '{}'", where.text(), unit->parent->entity->name);
  }
}

void addWith(Context& cx, const syntax::With& clause) {
  for (const syntax::Expr* name : clause.units) {
    if (clause.isLimited) {
      cx.here->unit->lacksContext |= limitedViewOf(cx, *name) == nullptr;
      continue;
    }
    LibraryUnit* unit = loadUnit(cx, fullName(*name), name->span);
    if (unit != nullptr && unit->analysis == Progress::kStarted) {
      cx.certainError("circular-with", name->span, "'{}' depends on itself through this with clause",
                      name->span.text());
      unit = nullptr;
    }
    cx.here->unit->lacksContext |= unit == nullptr || unit->entity == nullptr || unit->lacksContext;
    if (unit != nullptr) cx.here->unit->needs.push_back(unit);
    if (unit != nullptr && !cx.isInstance()) checkPrivacy(cx, *unit, name->span);
    for (; unit != nullptr; unit = unit->parent) cx.here->scope.withed.insert(unit->entity);
  }
}

}  // namespace

void analyzeContext(Context& cx, const syntax::Unit& source) {
  for (const syntax::Decl* item : source.context) {
    CompleteContext fresh(cx);
    if (const auto* with = dyn_cast<syntax::With>(item)) addWith(cx, *with);
    if (const auto* use = dyn_cast<syntax::Use>(item)) analyzeUse(cx, *use, cx.here->scope.contextUses);
    if (const auto* pragma = dyn_cast<syntax::Pragma>(item); pragma != nullptr && pragma->name.key != "import") {
      analyzePragma(cx, *pragma);
    }
  }
}

void applyConfiguration(Context& cx, const syntax::Unit& source) {
  for (const syntax::Decl* item : source.context) {
    const auto* pragma = dyn_cast<syntax::Pragma>(item);
    if (pragma == nullptr ||
        (source.item != nullptr && pragma->name.key != "assertion_policy" && pragma->name.key != "suppress")) {
      continue;
    }
    cx.here->policies = cx.units.filePolicies.lookup(pragma->span.file);
    analyzePragma(cx, *pragma);
    cx.units.filePolicies[pragma->span.file] = std::exchange(cx.here->policies, {});
  }
}

Package* takeLimitedView(Context& cx) {
  LibraryUnit& unit = *cx.here->unit;
  const auto view = cx.units.limitedViews.find(unit.name);
  if (unit.entity != nullptr || view == cx.units.limitedViews.end()) return nullptr;
  unit.entity = view->second;
  cx.here->scope.withed.insert(unit.entity);
  return view->second;
}

}  // namespace pada::semantics
