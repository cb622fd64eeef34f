#include "frontend/semantics/types/derivation.h"

#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/types/records.h"
#include "frontend/semantics/types/subtypes.h"
#include "frontend/semantics/types/type_declarations.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

// An untagged type stores its parent's discriminants, so each new one must stand for one of those (RM 3.7).
void renameDiscriminants(Context& cx, Type& type) {
  const Subtype* constraint = type.parentSubtype->constraint();
  for (const Component* discriminant : type.ownDiscriminants) {
    for (std::size_t i = 0; constraint != nullptr && i < constraint->discriminantValues.size(); ++i) {
      const auto* name = dyn_cast<DiscriminantName>(constraint->discriminantValues[i]);
      if (name != nullptr && name->discriminant == discriminant)
        declarationToChange(cx.region(), *discriminant)->renamedDiscriminant = constraint->type->discriminants()[i];
    }
    if (discriminant->renamedDiscriminant == nullptr)
      cx.error("unused-discriminant", discriminant->span, "'{}' must constrain a discriminant of the parent type",
               discriminant->name);
  }
}

void checkExtension(Context& cx, const Type& type, const Type& parent, const syntax::Type& declaration) {
  const bool isExtension = declaration.components || declaration.isPrivateExtension;
  const Span span = declaration.definition->span;
  if (parent.specific != nullptr) cx.illegal("class-wide-parent", span, "a class-wide type cannot be a parent");
  if (isExtension != isTaggedView(cx, parent)) {
    cx.illegal("extension-mismatch", span,
               isExtension ? fmt::runtime("{} is not tagged, so it cannot be extended")
                           : fmt::runtime("{} is tagged, so a derived type needs an extension"),
               describe(parent));
  }
  const bool isSynchronized = synchronizationOf(type) != Synchronization::kNone || viewOf(cx, parent).isConcurrent();
  if (declaration.components && isSynchronized)
    cx.illegal("synchronized-parent", span, "a record cannot extend a synchronized type");
}

}  // namespace

void deriveFrom(Context& cx, Type& type, const syntax::Type& declaration) {
  const Subtype& subtype = resolveIndication(cx, *declaration.definition);
  const Type& parent = *subtype.type;
  const bool isPremature =
      parent.isIncomplete || (parent.partialView && parent.partialView->awaitsFullView && declaration.components);
  if (isPremature) requireComplete(cx, subtype, declaration.definition->span);
  if (isPremature || isError(*asPartOf(cx, type, subtype, declaration.definition->span)->type)) {
    type.ownShape.typeClass = TypeClass::kError;
    return;
  }
  if (type.parent() != nullptr && type.parent()->isInterface) type.progenitors.push_back(type.parent());
  type.parentSubtype = &subtype;
  type.defaultValue = parent.defaultValue;
  type.isAtomic = parent.isAtomic;
  type.isVolatile = parent.isVolatile;
  if (declaration.isSynchronized) type.synchronization = Synchronization::kSynchronized;
  addProgenitors(cx, type, declaration.progenitors);
  checkExtension(cx, type, parent, declaration);
  if (type.ownDiscriminants.empty()) {
    type.parentSubtype = elaborateHere(cx, &subtype);
    type.ownFirst.parent = type.parentSubtype;
  }
  if (declaration.components || declaration.isPrivateExtension) {
    makeTagged(cx, type);
    if (!declaration.components) return;
    type.ownShape.typeClass = TypeClass::kRecord;
    defineRecord(cx, type, *declaration.components);
    typeToChange(*parent.region, parent)->isExtended = true;
    for (const Component* component : type.shape().components) {
      if (!isLimitedView(cx, *component->subtype->type) || type.isDeclaredLimited ||
          (parent.isLimited() && !parent.isInterface))
        continue;
      cx.illegal("limited-component", component->span,
                 "'{}' is limited, so it cannot be a component of a tagged type that is not", component->name);
    }
    return;
  }
  type.ownShape.sameAs = &parent.ownShape;
  type.equality = parent.equality;
  if (!type.isFormal) renameDiscriminants(cx, type);
}

void addProgenitors(Context& cx, Type& type, const syntax::Exprs& names) {
  for (const syntax::Expr* name : names) {
    const Type& progenitor = *resolveMark(cx, *name).type;
    if (progenitor.isInterface && !progenitor.descendsFrom(type)) {
      type.progenitors.push_back(&progenitor);
    } else if (!isError(progenitor)) {
      cx.error("not-an-interface", name->span, "{} is not an interface", describe(progenitor));
    }
  }
}

}  // namespace pada::semantics
