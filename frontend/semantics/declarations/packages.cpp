#include "frontend/semantics/declarations/packages.h"

#include <llvm/Support/SaveAndRestore.h>

#include "frontend/semantics/declarations/aspects.h"
#include "frontend/semantics/declarations/completions.h"
#include "frontend/semantics/declarations/declarations.h"
#include "frontend/semantics/generics/generics.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/statements/constructs.h"
#include "frontend/semantics/statements/statements.h"
#include "frontend/semantics/types/primitives.h"
#include "frontend/semantics/units/context_clauses.h"
#include "frontend/semantics/units/library_units.h"

namespace pada::semantics {
namespace {

void checkSpecification(Context& cx, Region& region) {
  for (const Entity* entity : region.declared) {
    const Type* type = typeDeclaredBy(*entity);
    if (type != nullptr && type->partialView && type->partialView->awaitsFullView) {
      cx.error("missing-full-view", entity->span, "the private type '{}' needs a full declaration in the private part",
               entity->name);
      Type& abandoned = *typeToChange(region, *type);
      abandoned.partialView->awaitsFullView = false;
      abandoned.ownShape.typeClass = TypeClass::kError;
    }
    if (type != nullptr) checkAbstractOperations(cx, *type);
    if (isa<Object>(entity) && cast<Object>(entity)->isDeferred) {
      cx.error("constant-needs-value", entity->span, "the constant '{}' needs a value", entity->name);
    }
  }
}

}  // namespace

void declarePackage(Context& cx, const syntax::Package& declaration) {
  Package* package = takeLimitedView(cx);
  if (package == nullptr) {
    package = cx.entity<Package>(declaration.name.identifier);
    package->inner = &newRegion(cx, Region::Kind::kPackage, package);
    declare(cx, *package);
  }
  auto* step = cx.emit<PackageDeclaration>(declaration.span);
  step->package = package;
  const llvm::SaveAndRestore items(cx.here->steps, &step->declarations);
  analyzePackageParts(cx, *package, declaration);
}

void declarePackageBody(Context& cx, const syntax::PackageBody& source) {
  const syntax::Identifier& name = source.name.identifier;
  Entity* declared = findCompleted(cx, name, [](Entity& entity) {
    return entity.renamedUnit == nullptr && (isa<Package>(entity) || isa<Generic>(entity));
  });
  if (auto* generic = dyn_cast_if_present<Generic>(declared)) {
    analyzeGenericBody(cx, *generic, source);
  } else if (declared == nullptr) {
    cx.error("body-without-package", name.span, "there is no declaration of package '{}' for this body",
             name.span.text());
  } else if (cast<Package>(declared)->hasBody) {
    cx.error("duplicate-package-body", name.span, "package '{}' already has a body", declared->name);
  } else {
    analyzePackageBody(cx, cast<Package>(*declared), source, *cx.emit<PackageBody>(source.span));
  }
}

void analyzePackageParts(Context& cx, Package& package, const syntax::Package& declaration) {
  const Inside inside(cx, *package.inner);
  const llvm::SaveAndRestore policies(cx.here->policies);
  if (package.instanceOf == nullptr) applyAspects(cx, package, declaration);
  analyzeDeclarations(cx, declaration.visiblePart);
  cx.here->scope.open.back().part = Part::kPrivate;
  // The private part of a child unit sees those of its ancestors.
  if (!cx.isInstance() && isLibraryItem(cx, package)) {
    for (OpenRegion& open : cx.here->scope.open) open.part = Part::kPrivate;
  }
  analyzeDeclarations(cx, declaration.privatePart);
  for (const Entity* entity : package.inner->declared) {
    if (const Type* type = typeDeclaredBy(*entity); type != nullptr && type->isTagged) {
      overrideWhatBecameVisible(cx, *typeToChange(*package.inner, *type));
    }
  }
  checkSpecification(cx, *package.inner);
  package.inner->policies = cx.here->policies;
}

void analyzePackageBody(Context& cx, Package& package, const syntax::PackageBody& source, PackageBody& body) {
  package.hasBody = true;
  body.package = &package;
  const Inside inside(cx, *package.inner, Part::kBody);
  const Within within(cx, {.kind = Construct::Kind::kPackageBody});
  const Policies declared = package.inner->policies;
  const llvm::SaveAndRestore policies(
      cx.here->policies, {.suppressed = cx.here->policies.suppressed | declared.suppressed,
                          .ignoredAssertions = cx.here->policies.ignoredAssertions | declared.ignoredAssertions});
  body.body.span = source.span;
  analyzeBody(cx, source.body, body.body);
}

}  // namespace pada::semantics
