#include "codegen/lowering/expressions/conversions.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/expressions/membership.h"
#include "codegen/lowering/expressions/numeric_conversions.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/types/bounds.h"
#include "codegen/lowering/types/constraints.h"
#include "codegen/lowering/types/dispatching.h"
#include "codegen/lowering/types/predicates.h"

namespace pada::lowering {
namespace {

using tree::TypeClass;

bool isKnownWithin(const tree::Subtype& inner, const tree::Subtype& outer) {
  if (outer.constraint() == nullptr || outer.constraint() == inner.constraint()) return true;
  const std::optional<tree::Interval> from = inner.knownInterval();
  const std::optional<tree::Interval> to = outer.knownInterval();
  return from && to && from->low >= to->low && from->high <= to->high;
}

void checkTag(Emitter& e, Value* object, const tree::Type& from, const tree::Type& to, Span span) {
  if (from.specific != nullptr && to.specificType().isTagged && !from.specific->descendsFrom(to.specificType())) {
    require(e, isInClass(e, object, to.specificType()), abi::Check::kTag, span);
  }
}

void checkAccess(Emitter& e, Value* value, const tree::Subtype& from, const tree::Subtype& to, Span span) {
  if (to.excludesNull()) require(e, e.builder.CreateNot(isNullAccess(e, value)), abi::Check::kAccess, span);
  if (!to.shape().is(TypeClass::kAccess) || !from.shape().is(TypeClass::kAccess)) return;
  const tree::Subtype& designated = *from.shape().designated;
  const tree::Subtype& wanted = *to.shape().designated;
  if (designated.type != wanted.type || designated.constraint() != wanted.constraint()) {
    e.when(e.builder.CreateIsNotNull(value), [&] {
      checkTag(e, value, *designated.type, *wanted.type, span);
      if (wanted.shape().isElementary()) return;
      require(e, meetsConstraint(e, designatedPlace(e, value, designated), wanted), abi::Check::kDiscriminant, span);
    });
  }
  if (to.constraint() != from.constraint())
    require(e, designatesValueOf(e, value, to), abi::Check::kDiscriminant, span);
}

}  // namespace

Value* convertScalar(Emitter& e, Value* value, const tree::Subtype& from, const tree::Subtype& to, Span span) {
  if (&from == &to) return value;
  const tree::Shape& shape = to.shape();
  if (shape.isAccess()) {
    checkAccess(e, value, from, to, span);
  } else {
    if (&from.shape() != &shape) value = changeRepresentation(e, value, from.shape(), shape, span);
    if (!isKnownWithin(from, to)) require(e, isInRange(e, value, to), abi::Check::kRange, span);
  }
  if (to.hasPredicates()) checkPredicates(e, holdingForPredicate(e, value, to), to, span);
  return value;
}

Place convertPlace(Emitter& e, Place source, const tree::Subtype& to, Span span) {
  const tree::Shape& shape = to.shape();
  if (!shape.is(TypeClass::kArray)) {
    checkTag(e, source.address, source.type(), *to.type, span);
    require(e, meetsConstraint(e, source, to), abi::Check::kDiscriminant, span);
    if (to.type->isMutable()) source.isConstrained = to.constraint() != nullptr ? nullptr : isConstrained(e, source);
  } else if (to.constraint() != nullptr) {
    const BoundsList bounds = constraintBounds(e, to);
    checkLengths(e, source.bounds, bounds, span);
    source.bounds = bounds;
  } else if (&shape != &source.shape()) {
    for (std::size_t i = 0; i < source.bounds.size(); ++i) {
      require(e, isNullOrWithin(e, source.bounds[i], discreteRange(e, *shape.indexes[i])), abi::Check::kRange, span);
    }
  }
  const bool isNewView = source.subtype != &to;
  source.subtype = &to;
  if (isNewView) checkPredicates(e, source, to, span);
  return source;
}

}  // namespace pada::lowering
