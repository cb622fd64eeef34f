#include "frontend/semantics/generics/instances.h"

#include <llvm/Support/SaveAndRestore.h>

#include "frontend/limits.h"
#include "frontend/semantics/declarations/completions.h"
#include "frontend/semantics/declarations/declarations.h"
#include "frontend/semantics/declarations/objects.h"
#include "frontend/semantics/declarations/subprograms.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/names.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/generics/actuals.h"
#include "frontend/semantics/generics/generics.h"
#include "frontend/semantics/generics/replay.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/units/library_units.h"

namespace pada::semantics {
namespace {

syntax::UnitKind kindOf(const Entity& unit) {
  const auto* subprogram = dyn_cast<Subprogram>(&unit);
  if (subprogram == nullptr) return syntax::UnitKind::kPackage;
  return subprogram->result != nullptr ? syntax::UnitKind::kFunction : syntax::UnitKind::kProcedure;
}

unsigned instanceDepth(const Context& cx) { return cx.isInstance() ? cx.here->replay->depth : 0; }

const Generic* resolveGeneric(Context& cx, const syntax::Instance& declaration) {
  const Denotation& named = denote(cx, *declaration.generic);
  const Entity* own = named.callables.empty() ? named.entity : named.callables.front().subprogram;
  if (own != nullptr && own->region->kind == Region::Kind::kFormals && own->region->owner == own) {
    cx.error("recursive-instance", declaration.generic->span, "a generic unit cannot instantiate itself");
    return nullptr;
  }
  const Entity* entity = resolveEntity(cx, *declaration.generic, EntityKind::kGeneric, "a generic unit");
  if (entity == nullptr || cast<Generic>(entity)->source->unit == nullptr) return nullptr;
  if (kindOf(*cast<Generic>(entity)->source->unit) != declaration.unitKind) {
    cx.error("wrong-generic-kind", declaration.generic->span, "'{}' is another kind of generic unit", entity->name)
        .note(entity->span, "declared here");
  } else if (instanceDepth(cx) >= limits::kInstanceDepth || ++cx.instances.count > limits::kInstances) {
    cx.error("instance-limit", declaration.span,
             "too many instances: the limits are {} within one another and {} in all", limits::kInstanceDepth,
             limits::kInstances);
  } else {
    return cast<Generic>(entity);
  }
  return nullptr;
}

// One instantiation. It lasts until the body has been analysed.
struct Instance {
  Replay replay;
  Place place;
  Entity* unit = nullptr;
  PackageBody* body = nullptr;
};

// Names are looked up as where the generic is declared, but things are made where the instance is.
Instance& newInstance(Context& cx, const Template& source, Region& formals) {
  auto* instance = cx.arena.make<Instance>();
  instance->replay = {.generic = source.original, .depth = instanceDepth(cx) + 1, .isWithinGeneric = isInGeneric(cx)};
  instance->place = {.scope = source.scope,
                     .policies = source.policies,
                     .unit = cx.here->unit,
                     .frame = cx.here->frame,
                     .replay = &instance->replay};
  instance->place.scope.open.push_back({.region = &formals});
  return *instance;
}

void analyzeBodyLater(Context& cx, Instance& instance) {
  cx.instances.pendingBodies.emplace_back([&cx, &instance] {
    const Template& source = *instance.replay.generic;
    if (source.body == nullptr || instance.unit == nullptr) return;
    instance.place.policies = source.bodyPolicies;
    const llvm::SaveAndRestore there(cx.here, &instance.place);
    CompleteContext fresh(cx);
    withDeferredAspects(cx, [&] { analyzeGenericUnitBody(cx, *instance.unit, *source.body, *instance.body); });
  });
}

// An instance that comes between a generic and its body, in the same frame, is elaborated too early (RM 3.11).
void checkElaborated(Context& cx, const Generic& generic, Span span) {
  const Template& source = *generic.source;
  if (source.homeUnit == nullptr || cx.isInstance() || source.homeUnit->entity != cx.here->unit->entity ||
      source.homeSubprogram != cx.here->frame.subprogram || !requiresBody(generic)) {
    return;
  }
  cx.warning("early-instance", span, "'{}' is instantiated before its body, which raises Program_Error", generic.name);
  cx.emit<RaiseStmt>(span)->exception = cx.program.programError;
}

void declareAlias(Context& cx, Subprogram& alias, const Subprogram& unit, const syntax::Instance& declaration) {
  alias.role = unit.role;
  alias.parameters = unit.parameters;
  alias.result = unit.result;
  alias.alias = &unit;
  alias.isCompleted = true;
  declareOverloadable(cx, alias, declaration.overriding);
}

// After an error the name still stands for something, so that its uses cause no more.
void declareErroneous(Context& cx, const syntax::Identifier& name) {
  declare(cx, newObject(cx, name, *cx.standard.error));
}

}  // namespace

void declareInstance(Context& cx, const syntax::Instance& declaration, bool isFormal) {
  const syntax::Identifier& name = declaration.name.identifier;
  const Generic* generic = resolveGeneric(cx, declaration);
  if (generic == nullptr) {
    declareErroneous(cx, name);
    return;
  }
  const Template& source = *generic->source;
  auto* package = cx.entity<Package>(name);
  package->instanceOf = generic;
  package->isFormal = isFormal;
  package->hasBody = true;
  auto* specification = cx.stmt<PackageDeclaration>(declaration.span);
  Instance& instance = newInstance(cx, source, newRegion(cx, Region::Kind::kFormals, package));
  instance.body = cx.stmt<PackageBody>(declaration.span);
  specification->package = instance.body->package = package;
  instance.place.steps = &specification->declarations;
  if (!bindActuals(cx, instance.place, source, declaration, isFormal)) {
    declareErroneous(cx, name);
    return;
  }
  if (!isInGeneric(cx)) {
    checkElaborated(cx, *generic, declaration.span);
    analyzeBodyLater(cx, instance);
  }
  const bool isPackage = declaration.unitKind == syntax::UnitKind::kPackage;
  if (isPackage) declare(cx, *package);
  {
    const llvm::SaveAndRestore there(cx.here, &instance.place);
    CompleteContext fresh(cx);
    withDeferredAspects(cx, [&] { instance.unit = &declareGenericUnit(cx, *source.declaration->unit, package); });
  }
  if (auto* subprogram = dyn_cast<Subprogram>(instance.unit)) {
    subprogram->neverReturns |= cast<Subprogram>(source.unit)->neverReturns;  // A pragma says so after the generic.
    declareAlias(cx, *cx.entity<Subprogram>(name), *subprogram, declaration);
  }
  cx.here->steps->insert(cx.here->steps->end(), {specification, instance.body});
}

}  // namespace pada::semantics
