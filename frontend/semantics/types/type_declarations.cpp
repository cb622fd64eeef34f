#include "frontend/semantics/types/type_declarations.h"

#include "frontend/limits.h"
#include "frontend/semantics/declarations/aspects.h"
#include "frontend/semantics/declarations/subprograms.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/spelling.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/statements/constructs.h"
#include "frontend/semantics/types/derivation.h"
#include "frontend/semantics/types/primitives.h"
#include "frontend/semantics/types/records.h"
#include "frontend/semantics/types/scalar_types.h"
#include "frontend/semantics/types/subtypes.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

using syntax::TypeForm;

void defineArray(Context& cx, Type& type, const syntax::ArrayDefinition& definition) {
  Shape& shape = type.ownShape;
  std::vector<const Subtype*> indexes;
  std::size_t openIndexes = 0;
  for (const syntax::Expr* index : definition.indexes) {
    const auto* open = dyn_cast<syntax::ScalarConstraint>(index);
    const bool isOpen = open != nullptr && isa_and_present<syntax::Box>(open->range);
    openIndexes += isOpen ? 1 : 0;
    indexes.push_back(elaborateHere(cx, &resolveDiscreteRange(cx, isOpen ? *open->mark : *index, nullptr)));
  }
  if (openIndexes == 0) {
    type.ownFirst.indexRanges = indexes;
  } else if (openIndexes < indexes.size()) {
    cx.error("mixed-index-constraints", definition.span, "either all indexes of an array are constrained or none is");
  }
  shape.component = asPartOf(cx, type, resolveIndication(cx, *definition.component), definition.component->span);
  if (shape.component->type->isIncomplete) requireComplete(cx, *shape.component, definition.component->span);
  if (isIndefiniteView(cx, *shape.component))
    cx.illegal("unconstrained-component", definition.component->span,
               "the components of an array must be of a constrained subtype");
  shape.typeClass = TypeClass::kArray;
  shape.indexes = std::move(indexes);
  shape.aliasedComponents = definition.aliasedComponents;
}

void defineAccess(Context& cx, Type& type, const syntax::AccessDefinition& definition) {
  Shape& shape = type.ownShape;
  if (definition.designated != nullptr) {
    shape.designated = &resolveIndication(cx, *definition.designated, true);
  } else {
    Subprogram& profile = newSubprogram(cx, {type.name, shape.isAnonymous ? Span() : type.span}, definition.profile);
    if (shape.isAnonymous) profile.span = definition.span;
    shape.profile = &profile;
  }
  shape.typeClass = definition.designated != nullptr ? TypeClass::kAccess : TypeClass::kSubprogramAccess;
  shape.isGeneral = definition.isAll || definition.isConstant || shape.isAnonymous;
  shape.isToConstant = definition.isConstant;
  shape.isToProtected = definition.isProtected;
}

void defineInterface(Context& cx, Type& type, const syntax::Type& declaration) {
  type.ownShape.typeClass = TypeClass::kRecord;
  type.isInterface = type.isAbstract = true;
  if (declaration.isTask) {
    type.synchronization = Synchronization::kTask;
  } else if (declaration.isProtected) {
    type.synchronization = Synchronization::kProtected;
  } else {
    type.synchronization = declaration.isSynchronized ? Synchronization::kSynchronized : Synchronization::kNone;
  }
  type.isDeclaredLimited |= type.synchronization != Synchronization::kNone;
  makeTagged(cx, type);
  addProgenitors(cx, type, declaration.progenitors);
}

void define(Context& cx, Type& type, const syntax::Type& declaration) {
  switch (declaration.form) {
    case TypeForm::kIncomplete:
    case TypeForm::kPrivate: break;
    case TypeForm::kArray: defineArray(cx, type, cast<syntax::ArrayDefinition>(*declaration.definition)); break;
    case TypeForm::kAccess: {
      const auto* exclusion = dyn_cast<syntax::NotNull>(declaration.definition);
      type.ownFirst.hasNullExclusion = exclusion != nullptr;
      defineAccess(
          cx, type,
          cast<syntax::AccessDefinition>(exclusion != nullptr ? *exclusion->subtype : *declaration.definition));
      break;
    }
    case TypeForm::kRecord:
      type.ownShape.typeClass = TypeClass::kRecord;
      if (declaration.components) defineRecord(cx, type, *declaration.components);
      for (const Component* component : type.shape().components) {
        if (!type.isTagged || type.isDeclaredLimited || !isLimitedView(cx, *component->subtype->type)) continue;
        cx.illegal("limited-component", component->span,
                   "'{}' is limited, so it cannot be a component of a tagged type that is not", component->name);
      }
      break;
    case TypeForm::kDerived: deriveFrom(cx, type, declaration); break;
    case TypeForm::kInterface: defineInterface(cx, type, declaration); break;
    default:
      if (type.isFormal) {
        defineFormalScalar(type, declaration);
      } else {
        defineScalar(cx, type, declaration);
      }
  }
}

bool contains(const Type& whole, const Type& part, llvm::DenseSet<const Type*>& seen) {
  const auto isOrContains = [&](const Type* each) {
    return each == &part || (seen.insert(each).second && contains(*each, part, seen));
  };
  const Shape& shape = whole.shape();
  return (whole.parent() != nullptr && isOrContains(whole.parent())) ||
         (shape.component != nullptr && isOrContains(shape.component->type)) ||
         llvm::any_of(shape.components,
                      [&](const Component* component) { return isOrContains(component->subtype->type); });
}

// Records of records can double at each level, and every later phase walks them whole.
void countSubcomponents(Context& cx, Type& type) {
  Shape& shape = type.ownShape;
  const auto add = [&](const Type* part) { shape.subcomponentCount += 1 + part->shape().subcomponentCount; };
  if (type.extended() != nullptr) add(type.extended());
  if (shape.component != nullptr) add(shape.component->type);
  for (const Component* component : shape.components) add(component->subtype->type);
  if (shape.subcomponentCount <= limits::kSubcomponents) return;
  cx.error("subcomponent-limit", type.span, "a type is limited to {} components, counting those of its components",
           limits::kSubcomponents);
  shape = Shape{.typeClass = TypeClass::kError, .definer = &type};
}

void startPartialView(Context& cx, Type& type, const syntax::Type& declaration) {
  if (cx.region().kind != Region::Kind::kPackage || cx.part() != Part::kVisible) {
    cx.error("misplaced-private-type", declaration.name.span,
             "a private type must be declared in the visible part of a package");
    return;
  }
  const bool isLimited = type.isDeclaredLimited ||
                         (type.parent() != nullptr && !type.parent()->isInterface && isLimitedView(cx, *type.parent()));
  type.partialView = PartialView{.isTagged = type.isTagged,
                                 .isLimited = isLimited,
                                 .hasKnownDiscriminants = !type.ownDiscriminants.empty(),
                                 .hasUnknownDiscriminants = type.hasUnknownDiscriminants,
                                 .ancestor = type.parent()};
}

void checkFullView(Context& cx, const Type& type, Span span) {
  const PartialView& partial = *type.partialView;
  const auto mismatch = [&](std::string_view what) {
    cx.illegal("full-view-mismatch", span, "the full view of {} {}", describe(type), what)
        .note(type.span, "its partial view");
  };
  if (!partial.isLimited && isLimitedView(cx, type)) mismatch("cannot be limited, since its partial view is not");
  if (partial.ancestor != nullptr && !type.descendsFrom(*partial.ancestor))
    mismatch(fmt::format("must descend from {}", describe(*partial.ancestor)));
  if (!partial.hasKnownDiscriminants && !partial.hasUnknownDiscriminants && partial.ancestor == nullptr &&
      type.first->isIndefinite())
    mismatch("must be constrained");
}

}  // namespace

Type& newType(Context& cx, std::string_view name, Span span, TypeClass typeClass) {
  auto* type = cx.arena.make<Type>();
  type->name = name;
  type->expandedName = (cx.region().expandedName.empty() ? "" : cx.region().expandedName + ".") + upperCase(name);
  type->span = span;
  type->region = &cx.region();
  type->region->types.insert(type);
  type->enclosing = cx.here->frame.subprogram;
  type->level = cx.here->frame.level;
  type->ownShape.typeClass = typeClass;
  type->ownShape.definer = type;
  type->base = cx.arena.make<Subtype>(Subtype{.type = type, .isDeclared = true});
  type->ownFirst = {.type = type, .parent = type->base, .span = span, .isDeclared = true};
  return *type;
}

void makeTagged(Context& cx, Type& type) {
  type.isTagged = true;
  if (type.classWide != nullptr) return;
  Type& classWide = newType(cx, cx.arena.copy(fmt::format("{}'Class", type.name)), type.span, TypeClass::kClassWide);
  classWide.region = type.region;
  classWide.region->types.insert(&classWide);
  classWide.isTagged = true;
  classWide.specific = &type;
  classWide.classWide = type.classWide = &classWide;
}

NamedType beginType(Context& cx, const syntax::Identifier& name) {
  for (Entity* entity : declarationsToChange(cx.region(), name.key)) {
    auto* earlier = dyn_cast<SubtypeName>(entity);
    Type* type = earlier != nullptr ? typeToChange(cx.region(), *earlier->subtype->type) : nullptr;
    if (type == nullptr || type->first != earlier->subtype) continue;
    const bool awaitsFullView = type->partialView && type->partialView->awaitsFullView && cx.part() == Part::kPrivate;
    if (!type->isIncomplete && !awaitsFullView) continue;
    if (awaitsFullView) type->partialView->awaitsFullView = false;
    type->isIncomplete = type->isDeclaredLimited = type->hasUnknownDiscriminants = type->isAbstract = false;
    return {.name = *earlier, .type = *type};
  }
  auto* entity = cx.entity<SubtypeName>(name);
  Type& type = newType(cx, entity->name, name.span, TypeClass::kOpaque);
  entity->subtype = type.first;
  cx.region().subtypes.insert(&type.ownFirst);
  declare(cx, *entity);
  return {.name = *entity, .type = type};
}

void endType(Context& cx, Type& type, Span name) {
  if (type.shape().definer == &type) countSubcomponents(cx, type);
  cx.emit<TypeDeclaration>(type.span)->type = &type;
  if (type.partialView) checkFullView(cx, type, name);
}

const Subtype* asPartOf(Context& cx, const Type& whole, const Subtype& part, Span span) {
  llvm::DenseSet<const Type*> seen;
  if (&part.type->specificType() != &whole && !contains(part.type->specificType(), whole, seen)) return &part;
  cx.error("type-contains-itself", span, "{} would contain itself", describe(whole));
  return cx.standard.error;
}

void declareType(Context& cx, const syntax::Type& declaration, bool isFormal) {
  const NamedType begun = beginType(cx, declaration.name);
  SubtypeName& name = begun.name;
  Type& type = begun.type;
  const bool isCompletion = type.span != declaration.name.span;
  const bool isPartial = !isFormal && (declaration.form == TypeForm::kPrivate || declaration.isPrivateExtension);
  type.isFormal = isFormal;
  type.isAbstract = declaration.isAbstract;
  type.isDeclaredLimited = declaration.isLimited || declaration.isSynchronized;
  type.isControlledRoot =
      type.expandedName == "ADA.FINALIZATION.CONTROLLED" || type.expandedName == "ADA.FINALIZATION.LIMITED_CONTROLLED";
  if (declaration.isTagged) makeTagged(cx, type);
  name.isBeingDeclared = !isCompletion && !declaration.components && declaration.form != TypeForm::kAccess;
  if (declaration.form == TypeForm::kEnumeration) {
    define(cx, type, declaration);
  } else {
    Region& region = newRegion(cx, Region::Kind::kType, &name);
    if (declaration.components) region.type = &type;
    const Inside inside(cx, region);
    const Within within(cx, {.kind = Construct::Kind::kTypeDefinition, .subtype = type.first});
    declareDiscriminants(cx, type, declaration.discriminants);
    define(cx, type, declaration);
  }
  name.isBeingDeclared = false;
  inheritPrimitives(cx, type);
  if (type.isTagged) overrideWhatBecameVisible(cx, type);
  type.isIncomplete = declaration.form == TypeForm::kIncomplete && !isFormal;
  if (isPartial) {
    startPartialView(cx, type, declaration);
  } else if (!type.isIncomplete) {
    endType(cx, type, declaration.name.span);
  }
  applyAspects(cx, name, declaration);
}

void declareSubtype(Context& cx, const syntax::Subtype& declaration) {
  auto* name = cx.entity<SubtypeName>(declaration.name);
  name->subtype = cx.standard.error;
  name->isBeingDeclared = true;
  declare(cx, *name);
  const Subtype& indicated = resolveIndication(cx, *declaration.indication);
  Subtype* subtype = newSubtype(cx, indicated, declaration.name.span);
  cx.region().subtypes.insert(subtype);
  name->subtype = subtype;
  name->isBeingDeclared = false;
  emitSubtype(cx, *subtype);
  applyAspects(cx, *name, declaration);
}

const Subtype& anonymousArray(Context& cx, const syntax::ArrayDefinition& definition, std::string_view name) {
  Type& type = newType(cx, cx.arena.copy(fmt::format("the type of {}", name)), definition.span, TypeClass::kOpaque);
  defineArray(cx, type, definition);
  endType(cx, type, definition.span);
  return *type.first;
}

const Subtype& anonymousAccess(Context& cx, const syntax::AccessDefinition& definition) {
  Type& type = newType(cx, "access", definition.span, TypeClass::kOpaque);
  type.ownShape.isAnonymous = true;
  defineAccess(cx, type, definition);
  return *type.first;
}

const Subtype& anonymousAccessTo(Context& cx, const Subtype& designated, bool isToConstant, Span span) {
  Type& type = newType(cx, "access", span, TypeClass::kAccess);
  Shape& shape = type.ownShape;
  shape.isAnonymous = shape.isGeneral = true;
  shape.isToConstant = isToConstant;
  shape.designated = &designated;
  return *type.first;
}

}  // namespace pada::semantics
