#include "codegen/lowering/expressions/membership.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/expressions/conversions.h"
#include "codegen/lowering/expressions/equality.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/expressions/operators.h"
#include "codegen/lowering/objects/copies.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/types/bounds.h"
#include "codegen/lowering/types/constraints.h"
#include "codegen/lowering/types/discriminants.h"
#include "codegen/lowering/types/dispatching.h"
#include "codegen/lowering/types/predicates.h"
#include "codegen/lowering/types/representation.h"

namespace pada::lowering {
namespace {

using tree::Operator;
using tree::TypeClass;

Value* universalIntegerBelongs(Emitter& e, Value* value, const tree::Subtype& subtype) {
  auto& b = e.builder;
  const tree::Shape& shape = subtype.shape();
  Value* narrowed = narrow(e, value, shape);
  Value* fits = b.CreateICmpEQ(widen(e, narrowed, shape), value);
  if (!shape.isSigned()) fits = b.CreateAnd(fits, b.CreateIsNotNeg(value));
  const Bounds range = scalarRange(e, subtype);
  return b.CreateAnd({fits, compare(e, tree::Operator::kGreaterOrEqual, narrowed, range.low, shape),
                      compare(e, tree::Operator::kLessOrEqual, narrowed, range.high, shape)});
}

}  // namespace

Value* membership(Emitter& e, const tree::Membership& test) {
  const tree::Shape& shape = test.tested->shape();
  Value* value = shape.isElementary() ? scalar(e, *test.tested) : nullptr;
  const Place object = value == nullptr ? readWhole(e, place(e, *test.tested)) : Place{};
  const auto matches = [&](const tree::Choice& choice) -> Value* {
    if (choice.subtype != nullptr) {
      elaborateAnonymous(e, *choice.subtype);
      if (value == nullptr) return placeBelongs(e, object, *choice.subtype);
      if (!shape.isUniversal || choice.subtype->shape().isUniversal) return scalarBelongs(e, value, *choice.subtype);
      if (shape.isInteger()) return universalIntegerBelongs(e, value, *choice.subtype);
      return scalarBelongs(e, convertScalar(e, value, *test.tested->subtype, *choice.subtype->type->base, test.span),
                           *choice.subtype);
    }
    return value != nullptr ? compare(e, tree::Operator::kEqual, value, scalar(e, *choice.value), shape)
                            : areEqual(e, object, place(e, *choice.value));
  };
  Value* found = matches(test.choices.front());
  for (const tree::Choice& choice : llvm::drop_begin(test.choices)) {
    found = e.choose(found, [&] { return e.builder.getTrue(); }, [&] { return matches(choice); });
  }
  return e.builder.CreateZExt(found, e.statusType);
}

Value* scalarBelongs(Emitter& e, Value* value, const tree::Subtype& subtype) {
  Value* belongs = subtype.shape().isScalar() ? isInRange(e, value, subtype) : designatesValueOf(e, value, subtype);
  if (subtype.excludesNull()) belongs = e.builder.CreateAnd(belongs, e.builder.CreateNot(isNullAccess(e, value)));
  if (!subtype.hasPredicates()) return belongs;
  return e.choose(
      belongs, [&] { return meetsPredicates(e, holdingForPredicate(e, value, subtype), subtype); },
      [&] { return e.builder.getFalse(); });
}

Value* placeBelongs(Emitter& e, const Place& place, const tree::Subtype& subtype) {
  Value* belongs = e.builder.getTrue();
  if (place.type().specific != nullptr) {
    belongs = subtype.type->specific != nullptr
                  ? isInClass(e, place.address, *subtype.type->specific)
                  : e.builder.CreateICmpEQ(e.loadPointer(place.address), tagOf(e, *subtype.type));
  }
  const auto andThen = [&](llvm::function_ref<Value*()> next) {
    belongs = belongs == e.builder.getTrue() ? next() : e.choose(belongs, next, [&] { return e.builder.getFalse(); });
  };
  andThen([&] { return meetsConstraint(e, place, subtype); });
  if (subtype.hasPredicates()) andThen([&] { return meetsPredicates(e, place, subtype); });
  return belongs;
}

Value* isInRange(Emitter& e, Value* value, const tree::Subtype& subtype) {
  const Bounds range = scalarRange(e, subtype);
  return e.builder.CreateAnd(compare(e, Operator::kGreaterOrEqual, value, range.low, subtype.shape()),
                             compare(e, Operator::kLessOrEqual, value, range.high, subtype.shape()));
}

Value* isNullAccess(Emitter& e, Value* access) {
  return e.builder.CreateIsNull(access->getType()->isStructTy() ? e.builder.CreateExtractValue(access, 0) : access);
}

Value* meetsConstraint(Emitter& e, const Place& place, const tree::Subtype& subtype) {
  const tree::Subtype* constraint = subtype.constraint();
  if (constraint == nullptr) return e.builder.getTrue();
  if (!constraint->indexRanges.empty()) {
    BoundsList bounds;
    for (const tree::Subtype* range : constraint->indexRanges) bounds.push_back(discreteRange(e, *range));
    return boundsAreEqual(e, place.bounds, bounds);
  }
  if (constraint == place.subtype->constraint()) return e.builder.getTrue();
  const tree::Type& constrained = subtype.shape().is(TypeClass::kAccess) ? place.type() : *constraint->type;
  const std::vector<const tree::Component*> discriminants = storedDiscriminants(constrained);
  Values wanted;
  {
    const DiscriminantScope scope(e);
    bindConstraint(e, subtype);
    for (const tree::Component* discriminant : discriminants) wanted.push_back(discriminantValue(e, *discriminant));
  }
  const DiscriminantScope scope(e);
  bindStored(e, constrained, place.address);
  Value* same = e.builder.getTrue();
  for (std::size_t i = 0; i < discriminants.size(); ++i) {
    const tree::Shape& shape = discriminants[i]->subtype->shape();
    same = e.builder.CreateAnd(compare(e, Operator::kEqual, discriminantValue(e, *discriminants[i]), wanted[i], shape),
                               same);
  }
  return same;
}

Value* designatesValueOf(Emitter& e, Value* access, const tree::Subtype& subtype) {
  const tree::Subtype* constraint = subtype.constraint();
  if (constraint == nullptr || dependsOnObject(*constraint)) return e.builder.getTrue();
  return e.choose(
      isNullAccess(e, access), [&] { return e.builder.getTrue(); },
      [&] { return meetsConstraint(e, designatedPlace(e, access, *subtype.shape().designated), subtype); });
}

}  // namespace pada::lowering
