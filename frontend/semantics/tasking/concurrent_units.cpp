#include "frontend/semantics/tasking/concurrent_units.h"

#include <llvm/Support/SaveAndRestore.h>

#include "frontend/semantics/declarations/aspects.h"
#include "frontend/semantics/declarations/completions.h"
#include "frontend/semantics/declarations/declarations.h"
#include "frontend/semantics/declarations/objects.h"
#include "frontend/semantics/declarations/pragmas.h"
#include "frontend/semantics/declarations/subprograms.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/statements/constructs.h"
#include "frontend/semantics/tasking/interfaces.h"
#include "frontend/semantics/types/conformance.h"
#include "frontend/semantics/types/derivation.h"
#include "frontend/semantics/types/primitives.h"
#include "frontend/semantics/types/records.h"
#include "frontend/semantics/types/subtypes.h"
#include "frontend/semantics/types/type_declarations.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

const char* unitKind(bool isTask) { return isTask ? "task" : "protected"; }

void declareEntry(Context& cx, Type& type, const syntax::Entry& declaration) {
  const Subtype* family =
      declaration.family != nullptr ? &resolveDiscreteRange(cx, *declaration.family, nullptr) : nullptr;
  Subprogram& entry = newSubprogram(cx, declaration.name, declaration.profile);
  entry.role = Role::kEntry;
  entry.concurrentType = &type;
  entry.family = family;
  for (const Object* parameter : entry.parameters) {
    const Shape& shape = parameter->subtype->shape();
    if (type.shape().is(TypeClass::kTask) && shape.isAnonymous) {
      cx.illegal("task-entry-access-parameter", parameter->span, "an entry of a task cannot have an access parameter");
    }
    if (parameter->isAliased) {
      cx.illegal("aliased-entry-parameter", parameter->span, "an entry cannot have an aliased parameter");
    }
  }
  if (family != nullptr && declaration.overriding != syntax::Overriding::kUnstated) {
    cx.error("overriding-entry-family", declaration.span, "an entry family cannot have an overriding indicator");
  }
  type.ownShape.entries.push_back(&entry);
  declareOverloadable(cx, entry, family != nullptr ? syntax::Overriding::kUnstated : declaration.overriding);
  applyAspects(cx, entry, declaration);
}

void declareMember(Context& cx, Type& type, const syntax::Decl& item) {
  CompleteContext fresh(cx);
  const bool isTask = type.shape().is(TypeClass::kTask);
  const auto* subprogram = dyn_cast<syntax::Subprogram>(&item);
  if (const auto* entry = dyn_cast<syntax::Entry>(&item)) {
    declareEntry(cx, type, *entry);
  } else if (const auto* pragma = dyn_cast<syntax::Pragma>(&item)) {
    analyzePragma(cx, *pragma);
  } else if (const auto* clause = dyn_cast<syntax::Representation>(&item)) {
    applyRepresentation(cx, *clause);
  } else if (isTask) {
    cx.error("bad-task-item", item.span, "the declaration of a task can hold only entries");
  } else if (subprogram != nullptr && subprogram->form == syntax::SubprogramForm::kDeclaration) {
    declareSubprogram(cx, *subprogram);
  } else if (const auto* components = dyn_cast<syntax::Object>(&item)) {
    if (cx.part() == Part::kVisible) {
      cx.error("component-not-private", item.span, "the components of a protected unit belong in its private part");
    }
    declareComponents(cx, type, *components, nullptr);
  } else {
    cx.error("bad-protected-item", item.span,
             "a protected declaration can hold only entries, subprogram declarations and components");
  }
}

void checkProgenitors(Context& cx, const Type& type, const syntax::Concurrent& declaration) {
  const Synchronization excluded = declaration.isTask ? Synchronization::kProtected : Synchronization::kTask;
  for (const syntax::Expr* name : declaration.progenitors) {
    const Type& progenitor = *resolveMark(cx, *name).type;
    if (!progenitor.isInterface || (progenitor.isDeclaredLimited && synchronizationOf(progenitor) != excluded)) {
      continue;
    }
    cx.illegal("wrong-interface-kind", name->span,
               "a {0} type can implement only limited, synchronized and {0} interfaces",
               unitKind(type.shape().is(TypeClass::kTask)));
  }
}

void defineConcurrent(Context& cx, Type& type, Entity& owner, const syntax::Concurrent& declaration) {
  Shape& shape = type.ownShape;
  shape.typeClass = declaration.isTask ? TypeClass::kTask : TypeClass::kProtected;
  shape.members = &newRegion(cx, Region::Kind::kType, &owner);
  shape.members->type = &type;
  addProgenitors(cx, type, declaration.progenitors);
  checkProgenitors(cx, type, declaration);
  if (!declaration.progenitors.empty()) makeTagged(cx, type);
  inheritPrimitives(cx, type);
  if (declaration.isTask) {
    auto* taskBody = cx.entity<Subprogram>(declaration.name);
    taskBody->role = Role::kTaskBody;
    taskBody->enclosing = cx.here->frame.subprogram;
    taskBody->concurrentType = &type;
    shape.taskBody = shape.members->taskBody = taskBody;
  }
  const Inside inside(cx, *shape.members);
  const Within within(cx, {.kind = Construct::Kind::kTypeDefinition, .subtype = type.first});
  declareDiscriminants(cx, type, declaration.discriminants);
  applyAspects(cx, owner, declaration);
  withDeferredAspects(cx, [&] {
    for (const syntax::Decl* item : declaration.visiblePart) declareMember(cx, type, *item);
    cx.here->scope.open.back().part = Part::kPrivate;
    for (const syntax::Decl* item : declaration.privatePart) declareMember(cx, type, *item);
  });
}

void analyzeProtectedItems(Context& cx, const syntax::Decls& items) {
  for (const syntax::Decl* item : items) {
    CompleteContext fresh(cx);
    const auto* subprogram = dyn_cast<syntax::Subprogram>(item);
    if (const auto* entry = dyn_cast<syntax::EntryBody>(item)) {
      analyzeEntryBody(cx, *entry);
    } else if (isa<syntax::Pragma>(item) || isa<syntax::Representation>(item) ||
               (subprogram != nullptr && subprogram->form != syntax::SubprogramForm::kStub &&
                subprogram->form != syntax::SubprogramForm::kRenaming)) {
      analyzeDeclaration(cx, *item);
    } else {
      cx.error("bad-protected-body-item", item->span, "a protected body can hold only subprograms and entry bodies");
    }
  }
}

}  // namespace

void declareConcurrent(Context& cx, const syntax::Concurrent& declaration) {
  Object* single = nullptr;
  Entity* owner = nullptr;
  Type* type = nullptr;
  if (declaration.isType) {
    const NamedType begun = beginType(cx, declaration.name);
    owner = &begun.name;
    type = &begun.type;
  } else {
    type = &newType(cx, declaration.name.span.text(), declaration.name.span, TypeClass::kOpaque);
    owner = single = &newObject(cx, declaration.name, *type->first);
    declare(cx, *single);
  }
  defineConcurrent(cx, *type, *owner, declaration);
  implementInterfaces(cx, *type);
  endType(cx, *type, declaration.name.span);
  if (declaration.isTask) markBody(cx, *type->shape().taskBody, false);
  if (single != nullptr) emitObject(cx, *single);
}

void analyzeConcurrentBody(Context& cx, const syntax::ConcurrentBody& body) {
  const Shape* shape = nullptr;
  findCompleted(cx, body.name, [&](Entity& entity) {
    const Type* type = concurrentTypeOf(entity);
    if (type != nullptr && type->shape().is(body.isTask ? TypeClass::kTask : TypeClass::kProtected)) {
      shape = &type->shape();
    }
    return shape != nullptr;
  });
  if (shape == nullptr || std::exchange(shape->members->hasBody, true)) {
    cx.error("unmatched-concurrent-body", body.name.span,
             shape == nullptr ? fmt::runtime("there is no {} declaration of '{}' here for this body")
                              : fmt::runtime("the {} unit '{}' already has a body"),
             unitKind(body.isTask), body.name.span.text());
    return;
  }
  if (body.isTask) markBody(cx, *shape->taskBody, true);
  const Inside inside(cx, *shape->members, Part::kBody);
  if (body.isTask) {
    analyzeFrame(cx, *shape->members->taskBody, body.body, body.span);
    return;
  }
  withDeferredAspects(cx, [&] { analyzeProtectedItems(cx, body.body.declarations); });
  checkCompletions(cx, *shape->members);
}

void analyzeEntryBody(Context& cx, const syntax::EntryBody& body) {
  const Compiling compiling(body.span);
  const Subtype* family = body.family != nullptr ? &resolveDiscreteRange(cx, *body.family, nullptr) : nullptr;
  const Subprogram& repeated = newSubprogram(cx, body.name, body.profile);
  Entity* found = findCompleted(cx, body.name, [&](Entity& entity) {
    const auto* entry = dyn_cast<Subprogram>(&entity);
    return entry != nullptr && entry->role == Role::kEntry && !entry->isCompleted && areHomographs(*entry, repeated);
  });
  if (found == nullptr) {
    cx.error("unmatched-entry-body", body.name.span, "no entry '{}' with this profile lacks a body",
             body.name.span.text());
    return;
  }
  Subprogram& entry = cast<Subprogram>(*found);
  checkConformance(cx, profileOf(repeated), profileOf(entry), Conformance::kFull, body.name.span, entry);
  const Inside inside(cx, *entry.inner);
  const auto isKnownToDiffer = [&] {
    const std::optional<Interval> given = family->knownInterval();
    const std::optional<Interval> declared = entry.family->knownInterval();
    return !isSameType(*family->type, *entry.family->type) || given.has_value() != declared.has_value() ||
           (given && (given->low != declared->low || given->high != declared->high));
  };
  if ((family == nullptr) != (entry.family == nullptr) || (family != nullptr && isKnownToDiffer())) {
    cx.illegal("nonconforming-family", body.name.span,
               "the family index of this body does not conform to the declaration of '{}'", entry.name)
        .note(entry.span, "declared here");
  }
  if (family != nullptr) {
    Object& index = newObject(cx, body.index, entry.family != nullptr ? *entry.family : *family);
    index.isConstant = true;
    declare(cx, index);
    entry.familyIndex = &index;
  }
  {
    const Within within(cx, {.kind = Construct::Kind::kBarrier, .subprogram = &entry});
    const llvm::SaveAndRestore frame(cx.here->frame, cx.here->frame.forExpressionOf(entry));
    entry.barrier = resolveCondition(cx, *body.barrier);
  }
  analyzeFrame(cx, entry, body.body, body.span);
}

}  // namespace pada::semantics
