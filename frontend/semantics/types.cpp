// Type and subtype declarations (RM 3.2), with array, access, private and incomplete types (RM 3.6, 3.10, 7.3).
#include "frontend/limits.h"
#include "frontend/semantics/semantics.h"

namespace pada::semantics {
namespace {

using syntax::TypeForm;

void defineArray(Context& cx, Type& type, const syntax::ArrayDefinition& definition) {
  Shape& shape = type.shape();
  std::vector<const Subtype*> indexes;
  std::size_t openIndexes = 0;
  for (const syntax::Expr* index : definition.indexes) {
    const auto* open = dyn_cast<syntax::ScalarConstraint>(index);
    const bool isOpen = open != nullptr && open->range != nullptr && isa<syntax::Box>(open->range);
    openIndexes += isOpen ? 1 : 0;
    indexes.push_back(&resolveDiscreteRange(cx, isOpen ? *open->mark : *index, nullptr));
    elaborateHere(cx, *indexes.back());
  }
  if (openIndexes == 0) {
    type.first->indexRanges = indexes;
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
  Shape& shape = type.shape();
  if (definition.designated != nullptr) {
    shape.designated = &resolveIndication(cx, *definition.designated, true);
  } else {
    shape.profile = &newSubprogram(cx, {type.name, shape.isAnonymous ? Span() : type.span}, definition.profile);
    if (shape.isAnonymous) shape.profile->span = definition.span;
  }
  shape.typeClass = definition.designated != nullptr ? TypeClass::kAccess : TypeClass::kSubprogramAccess;
  shape.isGeneral = definition.isAll || definition.isConstant || shape.isAnonymous;
  shape.isToConstant = definition.isConstant;
  shape.isToProtected = definition.isProtected;
}

void defineInterface(Context& cx, Type& type, const syntax::Type& declaration) {
  type.shape().typeClass = TypeClass::kRecord;
  type.isInterface = type.isAbstract = true;
  type.synchronization = declaration.isTask           ? Synchronization::kTask
                         : declaration.isProtected    ? Synchronization::kProtected
                         : declaration.isSynchronized ? Synchronization::kSynchronized
                                                      : Synchronization::kNone;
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
      type.first->hasNullExclusion = exclusion != nullptr;
      defineAccess(
          cx, type,
          cast<syntax::AccessDefinition>(exclusion != nullptr ? *exclusion->subtype : *declaration.definition));
      break;
    }
    case TypeForm::kRecord:
      type.shape().typeClass = TypeClass::kRecord;
      if (declaration.components) defineRecord(cx, type, *declaration.components);
      for (const Component* component : type.shape().components) {
        if (!type.isTagged || type.isDeclaredLimited || !isLimitedView(cx, *component->subtype->type)) continue;
        cx.illegal("limited-component", component->span,
                   "'{}' is limited, so it cannot be a component of a tagged type that is not", component->name);
      }
      break;
    case TypeForm::kDerived: deriveFrom(cx, type, declaration); break;
    case TypeForm::kInterface: defineInterface(cx, type, declaration); break;
    default: type.isFormal ? defineFormalScalar(type, declaration) : defineScalar(cx, type, declaration);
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
  Shape& shape = type.shape();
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
  type.partialView = PartialView{type.isTagged, isLimited, !type.ownDiscriminants.empty(), type.hasUnknownDiscriminants,
                                 type.parent()};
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
  type->enclosing = cx.now.subprogram;
  type->level = cx.now.level;
  type->ownShape = cx.arena.make<Shape>();
  type->ownShape->typeClass = typeClass;
  type->ownShape->definer = type;
  type->base = cx.arena.make<Subtype>();
  type->base->type = type;
  type->first = newSubtype(cx, *type->base, span);
  type->base->isDeclared = type->first->isDeclared = true;
  return *type;
}

void makeTagged(Context& cx, Type& type) {
  type.isTagged = true;
  if (type.classWide != nullptr) return;
  Type& classWide = newType(cx, cx.arena.copy(fmt::format("{}'Class", type.name)), type.span, TypeClass::kClassWide);
  classWide.region = type.region;
  classWide.isTagged = true;
  classWide.specific = &type;
  classWide.classWide = type.classWide = &classWide;
}

SubtypeName& beginType(Context& cx, const syntax::Identifier& name) {
  for (Entity* earlier : declaredAs(cx.region(), name.key)) {
    if (!isa<SubtypeName>(earlier)) continue;
    Type& type = edit(*cast<SubtypeName>(earlier)->subtype->type);
    const bool awaitsFullView = type.partialView && type.partialView->awaitsFullView && cx.part() == Part::kPrivate;
    if ((!type.isIncomplete && !awaitsFullView) || type.first != cast<SubtypeName>(earlier)->subtype ||
        type.region != &cx.region())
      continue;
    if (awaitsFullView) type.partialView->awaitsFullView = false;
    type.isIncomplete = type.isDeclaredLimited = type.hasUnknownDiscriminants = type.isAbstract = false;
    return *dyn_cast<SubtypeName>(earlier);
  }
  auto* entity = cx.entity<SubtypeName>(name);
  entity->subtype = newType(cx, entity->name, name.span, TypeClass::kOpaque).first;
  declare(cx, *entity);
  return *entity;
}

void endType(Context& cx, Type& type) {
  if (type.shape().definer == &type) countSubcomponents(cx, type);
  cx.emit<TypeDeclaration>(type.span)->type = &type;
  if (type.partialView) checkFullView(cx, type, type.span);
}

const Subtype* asPartOf(Context& cx, const Type& whole, const Subtype& part, Span span) {
  llvm::DenseSet<const Type*> seen;
  if (&part.type->specificType() != &whole && !contains(part.type->specificType(), whole, seen)) return &part;
  cx.error("type-contains-itself", span, "{} would contain itself", describe(whole));
  return cx.standard.error;
}

void declareType(Context& cx, const syntax::Type& declaration, bool isFormal) {
  SubtypeName& name = beginType(cx, declaration.name);
  Type& type = edit(*name.subtype->type);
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
    const llvm::SaveAndRestore<const Type*> declaring(cx.now.declaringType, &type);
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
    endType(cx, type);
  }
  applyAspects(cx, name, declaration);
}

void declareSubtype(Context& cx, const syntax::Subtype& declaration) {
  auto* name = cx.entity<SubtypeName>(declaration.name);
  name->subtype = &edit(*cx.standard.error);
  name->isBeingDeclared = true;
  declare(cx, *name);
  const Subtype& indicated = resolveIndication(cx, *declaration.indication);
  name->subtype = newSubtype(cx, indicated, declaration.name.span);
  name->isBeingDeclared = false;
  elaborateHere(cx, *name->subtype);
  applyAspects(cx, *name, declaration);
}

const Subtype& anonymousArray(Context& cx, const syntax::ArrayDefinition& definition, std::string_view name) {
  Type& type = newType(cx, cx.arena.copy(fmt::format("the type of {}", name)), definition.span, TypeClass::kOpaque);
  defineArray(cx, type, definition);
  endType(cx, type);
  return *type.first;
}

const Subtype& anonymousAccess(Context& cx, const syntax::AccessDefinition& definition) {
  Type& type = newType(cx, "access", definition.span, TypeClass::kOpaque);
  type.shape().isAnonymous = true;
  defineAccess(cx, type, definition);
  return *type.first;
}

const Subtype& anonymousAccessTo(Context& cx, const Subtype& designated, bool isToConstant, Span span) {
  Type& type = newType(cx, "access", span, TypeClass::kAccess);
  Shape& shape = type.shape();
  shape.isAnonymous = shape.isGeneral = true;
  shape.isToConstant = isToConstant;
  shape.designated = &designated;
  return *type.first;
}

}  // namespace pada::semantics
