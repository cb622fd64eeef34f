#include "frontend/semantics/generics/generics.h"

#include <llvm/Support/SaveAndRestore.h>

#include "frontend/semantics/declarations/aspects.h"
#include "frontend/semantics/declarations/declarations.h"
#include "frontend/semantics/declarations/packages.h"
#include "frontend/semantics/declarations/subprograms.h"
#include "frontend/semantics/generics/formals.h"
#include "frontend/semantics/generics/replay.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/types/conformance.h"
#include "frontend/syntax/unit_names.h"

namespace pada::semantics {
namespace {

// Analyses part of a generic, whose declarations elaborate nothing.
void record(Context& cx, Template& source, llvm::function_ref<void()> analyze) {
  Stmts unused;
  const llvm::SaveAndRestore items(cx.here->steps, &unused);
  const Inside inside(cx, *source.formals);
  const Recording recording(cx, source);
  withDeferredAspects(cx, analyze);
}

}  // namespace

void declareGeneric(Context& cx, const syntax::Generic& declaration) {
  auto* generic = cx.entity<Generic>(syntax::unitNameOf(*declaration.unit)->identifier);
  Template& source = *(generic->source = cx.arena.make<Template>());
  declare(cx, *generic);
  source.declaration = &declaration;
  source.scope = cx.here->scope;
  source.policies = cx.here->policies;
  source.homeUnit = cx.isInstance() ? nullptr : cx.here->unit;
  source.homeSubprogram = cx.here->frame.subprogram;
  source.formals = &newRegion(cx, Region::Kind::kFormals, generic);
  source.ownRegions = {source.formals};
  for (const OpenRegion& open : cx.here->scope.open) {
    if (generic->isLibraryUnit && open.region->kind == Region::Kind::kFormals) source.ownRegions.push_back(open.region);
  }
  record(cx, source, [&] {
    for (const syntax::Decl* formal : declaration.formals) declareFormal(cx, *formal);
    source.unit = &declareGenericUnit(cx, *declaration.unit, nullptr);
  });
}

Entity& declareGenericUnit(Context& cx, const syntax::Decl& unit, Package* instance) {
  Region& formals = cx.region();
  if (const auto* source = dyn_cast<syntax::Subprogram>(&unit)) {
    Subprogram& subprogram = newSubprogram(cx, source->name.identifier, source->profile);
    subprogram.inner->expandedName = formals.expandedName;
    formals.owner = &subprogram;
    declareUnchecked(formals, subprogram);
    applyAspects(cx, subprogram, unit);
    return subprogram;
  }
  auto* ownName = cx.entity<Package>(cast<syntax::Package>(unit).name.identifier);
  ownName->renamedUnit = instance;
  Package& package = instance != nullptr ? *instance : *ownName;
  package.formals = &formals;
  package.inner = &newRegion(cx, Region::Kind::kPackage, nullptr);
  package.inner->owner = formals.owner = &package;
  declareUnchecked(formals, *ownName);
  analyzePackageParts(cx, package, cast<syntax::Package>(unit));
  return package;
}

void analyzeGenericBody(Context& cx, Generic& generic, const syntax::Decl& body) {
  Template& source = *generic.source;
  if (source.body != nullptr || isa<Package>(source.unit) != isa<syntax::PackageBody>(body)) {
    cx.error("unmatched-generic-body", syntax::unitNameOf(body)->identifier.span,
             "this is not the body that generic '{}' lacks", generic.name)
        .note(generic.span, "declared here");
    return;
  }
  source.body = &body;
  source.bodyPolicies = cx.here->policies;
  record(cx, source, [&] {
    PackageBody unused;
    analyzeGenericUnitBody(cx, *source.unit, body, unused);
  });
}

void analyzeGenericUnitBody(Context& cx, Entity& unit, const syntax::Decl& source, PackageBody& body) {
  if (auto* package = dyn_cast<Package>(&unit)) {
    analyzePackageBody(cx, *package, cast<syntax::PackageBody>(source), body);
    return;
  }
  const auto& completion = cast<syntax::Subprogram>(source);
  const Subprogram& repeated = newSubprogram(cx, completion.name.identifier, completion.profile);
  checkConformance(cx, profileOf(repeated), profileOf(cast<Subprogram>(unit)), Conformance::kFull, repeated.span, unit);
  completeSubprogram(cx, cast<Subprogram>(unit), completion);
}

const Generic* childThroughInstance(Context& cx, const Package& instance, std::string_view key) {
  const Template& parent = *instance.instanceOf->source;
  const auto* parentUnit = dyn_cast<Package>(parent.unit);
  for (const Entity* entity : declaredAs(*parentUnit->inner, key)) {
    if (!isa<Generic>(entity) || !entity->isLibraryUnit ||
        (!cx.here->scope.withed.contains(entity) && !cx.isInstance())) {
      continue;
    }
    auto* child = cx.arena.make<Generic>(cast<Generic>(*entity));
    child->region = instance.inner;
    child->source = cx.arena.make<Template>(*child->source);
    for (OpenRegion& open : child->source->scope.open) {
      if (open.region == parent.formals) open.region = instance.formals;
      if (open.region == parentUnit->inner) open = {.region = instance.inner, .part = Part::kPrivate};
    }
    return child;
  }
  return nullptr;
}

}  // namespace pada::semantics
