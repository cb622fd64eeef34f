#include "frontend/tree/types.h"

#include <algorithm>

#include "frontend/tree/expressions.h"

namespace pada::tree {
namespace {

Exact largestFloat(const Shape& shape) {
  const int maximumExponent = shape.bits == 32 ? 128 : 1024;
  return Exact(2).power(maximumExponent) - Exact(2).power(maximumExponent - static_cast<int>(shape.mantissaBits()));
}

bool anyComponent(const Type& type, bool (Type::*property)() const) {
  const Shape& shape = type.shape();
  if (shape.is(TypeClass::kArray)) return (shape.component->type->*property)();
  if (const Type* parent = type.extended(); parent != nullptr && (parent->*property)()) return true;
  return std::ranges::any_of(shape.components,
                             [&](const Component* component) { return (component->subtype->type->*property)(); });
}

std::optional<Exact> valueOf(const Expr* bound) {
  const auto* literal = dyn_cast<Literal>(bound);
  return literal != nullptr ? std::optional(literal->value) : std::nullopt;
}

}  // namespace

bool Shape::takesTypeFromContext() const {
  return is(TypeClass::kAnyString) || is(TypeClass::kAnyCharacter) || is(TypeClass::kAnyAggregate) ||
         is(TypeClass::kAnyAccess) || is(TypeClass::kAnyFixed) || is(TypeClass::kAny);
}

Exact Shape::baseFirst() const {
  if (is(TypeClass::kFloat)) return -largestFloat(*this);
  if (!isSigned()) return 0;
  const Exact first = -(Discrete{1} << (bits - 1));
  return is(TypeClass::kFixed) ? first * small : first;
}

Exact Shape::baseLast() const {
  if (is(TypeClass::kFloat)) return largestFloat(*this);
  if (!isSigned()) return count - 1;
  const Exact last = (Discrete{1} << (bits - 1)) - 1;
  return is(TypeClass::kFixed) ? last * small : last;
}

const Shape& Type::shape() const {
  const Shape* shape = &ownShape;
  while (shape->sameAs != nullptr) shape = shape->sameAs;
  return *shape;
}

const Type* Type::parent() const { return parentSubtype != nullptr ? parentSubtype->type : nullptr; }

const Type& Type::discriminantOwner() const {
  const Type* owner = &specificType();
  while (owner->ownDiscriminants.empty() && owner->parent() != nullptr) owner = owner->parent();
  return *owner;
}

const Type* Type::extended() const {
  const Type* definer = shape().definer;
  const Type* parent = definer->parent();
  return shape().is(TypeClass::kRecord) && definer->isTagged && parent != nullptr && !parent->isInterface ? parent
                                                                                                          : nullptr;
}

bool Type::isMutable() const {
  return specific == nullptr && !discriminants().empty() && discriminants().front()->defaultValue != nullptr;
}

bool Type::descendsFrom(const Type& ancestor) const {
  if (this == &ancestor || (parent() != nullptr && parent()->descendsFrom(ancestor))) return true;
  return std::ranges::any_of(progenitors, [&](const Type* progenitor) { return progenitor->descendsFrom(ancestor); });
}

bool Type::isControlled() const { return isControlledRoot || (parent() != nullptr && parent()->isControlled()); }

bool Type::isLimited() const {
  if (specific != nullptr) return specific->isLimited();
  if (isDeclaredLimited || shape().isConcurrent()) return true;
  return (parent() != nullptr && !parent()->isInterface && parent()->isLimited()) ||
         anyComponent(*this, &Type::isLimited);
}

bool Type::mayContainTasks() const {
  if (specific != nullptr) return specific->isLimited();
  return shape().is(TypeClass::kTask) || anyComponent(*this, &Type::mayContainTasks);
}

bool Type::needsFinalization() const {
  if (specific != nullptr || isControlled()) return true;
  return (shape().is(TypeClass::kProtected) && !shape().entries.empty()) ||
         anyComponent(*this, &Type::needsFinalization);
}

bool Type::hasSubcomponentDefaults() const {
  const auto hasDefault = [](const Component* component) { return component->defaultValue != nullptr; };
  return isMutable() || std::ranges::any_of(shape().components, hasDefault) ||
         anyComponent(*this, &Type::hasSubcomponentDefaults);
}

bool Type::departsFromRepresentation() const {
  return shape().hasLayoutRequest || !shape().codes.empty() || anyComponent(*this, &Type::departsFromRepresentation);
}

const Subtype* Subtype::constraint() const {
  const Subtype* subtype = this;
  while (subtype != nullptr && subtype->low == nullptr && subtype->indexRanges.empty() &&
         subtype->discriminantValues.empty()) {
    subtype = subtype->parent;
  }
  return subtype;
}

unsigned Subtype::digits() const {
  if (ownDigits != 0) return ownDigits;
  return parent != nullptr ? parent->digits() : shape().digits;
}

Exact Subtype::delta() const {
  if (ownDelta) return *ownDelta;
  return parent != nullptr ? parent->delta() : shape().delta;
}

unsigned Subtype::aft() const {
  unsigned places = 1;
  for (Exact scaled = delta() * 10; scaled < 1; scaled = scaled * 10) ++places;
  return places;
}

bool Subtype::excludesNull() const { return hasNullExclusion || (parent != nullptr && parent->excludesNull()); }

bool Subtype::hasPredicates() const { return !predicates.empty() || (parent != nullptr && parent->hasPredicates()); }

bool Subtype::isIndefinite() const {
  if (type->specific != nullptr || isUnconstrainedArray()) return true;
  return !type->discriminants().empty() && constraint() == nullptr && !type->isMutable();
}

std::optional<Exact> Subtype::knownFirst() const {
  if (const Subtype* range = constraint()) return valueOf(range->low);
  return shape().definer->isFormal ? std::nullopt : std::optional(shape().baseFirst());
}

std::optional<Exact> Subtype::knownLast() const {
  if (const Subtype* range = constraint()) return valueOf(range->high);
  return shape().definer->isFormal ? std::nullopt : std::optional(shape().baseLast());
}

std::optional<Interval> Subtype::knownInterval() const {
  if (!shape().isDiscrete()) return std::nullopt;
  const std::optional<Exact> first = knownFirst();
  const std::optional<Exact> last = knownLast();
  if (!first || !last) return std::nullopt;
  return Interval{first->toDiscrete(), last->toDiscrete()};
}

}  // namespace pada::tree
