// Instantiations (RM 12.3). The declaration is analysed at once; the body waits, since it may not have been seen yet.
#include "frontend/limits.h"
#include "frontend/semantics/semantics.h"

namespace pada::semantics {
namespace {

const Generic* resolveGeneric(Context& cx, const syntax::Instance& declaration) {
  const Denotation& named = denote(cx, *declaration.generic);
  const Entity* own = named.callables.empty() ? named.entity : named.callables.front().subprogram;
  if (own != nullptr && own->region->kind == Region::Kind::kFormals && own->region->owner == own) {
    cx.error("recursive-instance", declaration.generic->span, "a generic unit cannot instantiate itself");
    return nullptr;
  }
  const Entity* entity = resolveEntity(cx, *declaration.generic, EntityKind::kGeneric, "a generic unit");
  if (entity == nullptr || cast<Generic>(entity)->source->unit == nullptr) return nullptr;
  const auto* subprogram = dyn_cast<Subprogram>(cast<Generic>(entity)->source->unit);
  const syntax::UnitKind kind = subprogram == nullptr           ? syntax::UnitKind::kPackage
                                : subprogram->result != nullptr ? syntax::UnitKind::kFunction
                                                                : syntax::UnitKind::kProcedure;
  if (kind != declaration.unitKind) {
    cx.error("wrong-generic-kind", declaration.generic->span, "'{}' is another kind of generic unit", entity->name)
        .note(entity->span, "declared here");
  } else if (cx.now.instanceDepth >= limits::kInstanceDepth || ++cx.instanceCount > limits::kInstances) {
    cx.error("instance-limit", declaration.span,
             "too many instances: the limits are {} within one another and {} in all", limits::kInstanceDepth,
             limits::kInstances);
  } else {
    return cast<Generic>(entity);
  }
  return nullptr;
}

// Names are looked up as where the generic is declared, but things are made where the instance is.
Setting settingFor(Context& cx, const Template& source, Region& formals) {
  Setting inner;
  inner.open = source.setting.open;
  inner.open.push_back({&formals, Part::kVisible});
  inner.withed = source.setting.withed;
  inner.contextUses = source.setting.contextUses;
  inner.policies = source.setting.policies;
  inner.unit = cx.now.unit;
  inner.subprogram = cx.now.subprogram;
  inner.level = cx.now.level;
  inner.isInGeneric = cx.now.isInGeneric;
  inner.instanceDepth = cx.now.instanceDepth + 1;
  inner.replaying = source.original;
  return inner;
}

struct PendingBody {
  Setting setting;
  Entity* unit = nullptr;
  PackageBody* body = nullptr;
};

void analyzeBodyLater(Context& cx, PendingBody& pending) {
  cx.pendingInstances.emplace_back([&cx, &pending] {
    const Template& source = *pending.setting.replaying;
    if (source.body == nullptr || pending.unit == nullptr) return;
    pending.setting.policies = source.bodyPolicies;
    const Elsewhere there(cx, pending.setting);
    const Replaced fresh(cx.denotations);
    withDeferredAspects(cx, [&] { analyzeGenericUnitBody(cx, *pending.unit, *source.body, *pending.body); });
  });
}

// An instance that comes between a generic and its body, in the same frame, is elaborated too early (RM 3.11).
void checkElaborated(Context& cx, const Generic& generic, Span span) {
  const Setting& home = generic.source->setting;
  if (home.replaying != nullptr || cx.isInstance() || home.unit->entity != cx.now.unit->entity ||
      home.subprogram != cx.now.subprogram || !requiresBody(generic))
    return;
  cx.diagnostics.warning("early-instance", span, "'{}' is instantiated before its body, which raises Program_Error",
                         generic.name);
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
  auto* pending =
      cx.arena.make<PendingBody>(PendingBody{settingFor(cx, source, newRegion(cx, Region::Kind::kFormals, package))});
  pending->body = cx.stmt<PackageBody>(declaration.span);
  specification->package = pending->body->package = package;
  pending->setting.items = &specification->declarations;
  if (!bindActuals(cx, pending->setting, source, declaration, isFormal)) {
    declareErroneous(cx, name);
    return;
  }
  if (!cx.now.isInGeneric) {
    checkElaborated(cx, *generic, declaration.span);
    analyzeBodyLater(cx, *pending);
  }
  const bool isPackage = declaration.unitKind == syntax::UnitKind::kPackage;
  if (isPackage) declare(cx, *package);
  {
    const Elsewhere there(cx, pending->setting);
    const Replaced fresh(cx.denotations);
    withDeferredAspects(cx, [&] { pending->unit = &declareGenericUnit(cx, *source.declaration->unit, package); });
  }
  if (auto* subprogram = dyn_cast<Subprogram>(pending->unit)) {
    subprogram->neverReturns |= cast<Subprogram>(source.unit)->neverReturns;  // A pragma says so after the generic.
    declareAlias(cx, *cx.entity<Subprogram>(name), *subprogram, declaration);
  }
  cx.now.items->insert(cx.now.items->end(), {specification, pending->body});
}

}  // namespace pada::semantics
