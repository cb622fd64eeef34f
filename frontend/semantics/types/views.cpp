#include "frontend/semantics/types/views.h"

#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/types/conformance.h"

namespace pada::semantics {
namespace {

const PartialView* hiddenBehind(const Context& cx, const Type& type) {
  return seesFullView(cx, type) ? nullptr : &*type.partialView;
}

const Type* visibleParent(const Context& cx, const Type& type) {
  const PartialView* partial = hiddenBehind(cx, type);
  return partial != nullptr ? partial->ancestor : type.parent();
}

Synchronization moreSpecific(Synchronization one, Synchronization other) {
  for (const Synchronization kind :
       {Synchronization::kProtected, Synchronization::kTask, Synchronization::kSynchronized}) {
    if (one == kind || other == kind) return kind;
  }
  return Synchronization::kNone;
}

bool coversAccess(const Context& cx, const Shape& expected, const Shape& actual) {
  if (expected.typeClass != actual.typeClass) return false;
  if (expected.is(TypeClass::kSubprogramAccess)) {
    return expected.isAnonymous &&
           conforms(profileOf(*expected.profile), profileOf(*actual.profile), Conformance::kType);
  }
  if (!expected.isAnonymous && !(expected.isGeneral && actual.isAnonymous)) return false;
  const Type& wanted = *expected.designated->type;
  const Type& designated = *actual.designated->type;
  return wanted.specific != nullptr ? covers(cx, wanted, designated) : isSameType(wanted, designated);
}

}  // namespace

bool isError(const Type& type) { return type.shape().is(TypeClass::kError); }

bool isPseudo(const Type& type) { return type.shape().takesTypeFromContext(); }

bool seesFullView(const Context& cx, const Type& type) {
  return !type.partialView || (!type.partialView->awaitsFullView && sees(cx, type.region, Part::kPrivate));
}

const Shape& viewOf(const Context& cx, const Type& type) {
  const Shape& shape = type.shape();
  for (const Type* each = &type; each != nullptr; each = each->parent()) {
    if (!seesFullView(cx, *each)) return cx.standard.privateShape;
    if (each == shape.definer) break;
  }
  return shape;
}

bool isLimitedView(const Context& cx, const Type& type) {
  if (type.specific != nullptr) return isLimitedView(cx, *type.specific);
  if (const PartialView* partial = hiddenBehind(cx, type)) return partial->isLimited;
  if (type.isDeclaredLimited) return true;
  if (type.parent() != nullptr && !type.parent()->isInterface && isLimitedView(cx, *type.parent())) return true;
  const Shape& shape = type.shape();
  if (shape.definer != &type) return false;
  if (shape.is(TypeClass::kArray)) return isLimitedView(cx, *shape.component->type);
  return shape.isConcurrent() || llvm::any_of(shape.components, [&](const Component* component) {
           return isLimitedView(cx, *component->subtype->type);
         });
}

bool isTaggedView(const Context& cx, const Type& type) {
  const PartialView* partial = hiddenBehind(cx, type);
  return partial != nullptr ? partial->isTagged : type.isTagged;
}

bool isIndefiniteView(const Context& cx, const Subtype& subtype) {
  if (subtype.type->specific != nullptr) return true;
  for (const Type* type = subtype.type; type != nullptr; type = visibleParent(cx, *type)) {
    const PartialView* partial = hiddenBehind(cx, *type);
    if (partial != nullptr ? partial->hasUnknownDiscriminants : type->hasUnknownDiscriminants) return true;
    if (!type->ownDiscriminants.empty()) break;
  }
  return subtype.isIndefinite();
}

Synchronization synchronizationOf(const Type& type) {
  const Type& specific = type.specificType();
  Synchronization kind = specific.synchronization;
  if (const Type* parent = specific.parent()) kind = moreSpecific(kind, synchronizationOf(*parent));
  for (const Type* progenitor : specific.progenitors) kind = moreSpecific(kind, synchronizationOf(*progenitor));
  return kind;
}

bool isTaskView(const Context& cx, const Type& type) {
  return viewOf(cx, type.specificType()).is(TypeClass::kTask) || synchronizationOf(type) == Synchronization::kTask;
}

llvm::ArrayRef<const Component*> visibleDiscriminants(const Context& cx, const Type& type) {
  for (const Type* each = &type.specificType(); each != nullptr; each = visibleParent(cx, *each)) {
    const PartialView* partial = hiddenBehind(cx, *each);
    if (partial != nullptr ? partial->hasUnknownDiscriminants : each->hasUnknownDiscriminants) break;
    if (partial != nullptr ? partial->hasKnownDiscriminants : !each->ownDiscriminants.empty())
      return each->ownDiscriminants;
  }
  return {};
}

std::vector<const Component*> visibleComponents(const Context& cx, const Type& type) {
  std::vector<const Component*> components;
  for (const Type* each = &type.specificType(); each != nullptr; each = visibleParent(cx, *each)) {
    const Shape& shape = each->shape();
    if (shape.definer == each && shape.is(TypeClass::kRecord) && seesFullView(cx, *each)) {
      components.insert(components.begin(), shape.components.begin(), shape.components.end());
    }
  }
  return components;
}

const Type& operandType(const Subtype& subtype) {
  const Shape& shape = subtype.shape();
  return shape.isAnonymous && shape.designated != nullptr ? *shape.designated->type : *subtype.type;
}

bool covers(const Context& cx, const Type& expected, const Type& actual) {
  if (&expected == &actual || isError(expected) || isError(actual)) return true;
  if (expected.specific != nullptr) return actual.specificType().descendsFrom(*expected.specific);
  const Shape& shape = actual.shape();
  if (shape.isUniversal) return shape.isInteger() ? viewOf(cx, expected).isInteger() : viewOf(cx, expected).isReal();
  return shape.isAccess() && expected.shape().isAccess() && viewOf(cx, actual).isAccess() &&
         coversAccess(cx, viewOf(cx, expected), shape);
}

bool isStaticSubtype(const Subtype& subtype) {
  if (!subtype.shape().isScalar() || subtype.shape().definer->isFormal) return false;
  for (const Subtype* each = &subtype; each != nullptr; each = each->parent) {
    if (each->low != nullptr && (!isa<Literal>(each->low) || !isa<Literal>(each->high))) return false;
    if (llvm::any_of(each->predicates, [](const Predicate* predicate) { return !predicate->isStatic; })) return false;
  }
  return true;
}

std::string describe(const Type& type) {
  const Shape& shape = type.shape();
  if (isPseudo(type)) return std::string(type.name);
  if (shape.isUniversal) return shape.isInteger() ? "an integer" : "a real number";
  if (!shape.isAnonymous) return fmt::format("'{}'", type.name);
  return shape.designated != nullptr ? fmt::format("'access {}'", shape.designated->type->name)
                                     : "an access to a subprogram";
}

}  // namespace pada::semantics
