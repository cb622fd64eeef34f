// Conversions, explicit and implicit, and the tests of whether a value belongs to a subtype (RM 4.6, 4.5.2).
#include "codegen/lowering/lowering.h"

namespace pada::lowering {
namespace {

using tree::Exact;
using tree::Operator;
using tree::TypeClass;

// Narrows a signed integer of any width to a discrete or fixed point type.
Value* fitInto(Emitter& e, Value* value, const tree::Shape& shape, abi::Check check, Span span) {
  auto& b = e.builder;
  const unsigned width =
      std::max(value->getType()->getIntegerBitWidth(), shape.bits < 64 || shape.isSigned() ? 64U : 128U);
  value = b.CreateSExt(value, b.getIntNTy(width));
  const Exact unit = shape.is(TypeClass::kFixed) ? shape.small : Exact(1);
  require(e,
          b.CreateAnd(b.CreateICmpSGE(value, b.getInt((shape.baseFirst() / unit).toBits(width))),
                      b.CreateICmpSLE(value, b.getInt((shape.baseLast() / unit).toBits(width)))),
          check, span);
  return narrow(e, value, shape);
}

Value* asSigned(Emitter& e, Value* value, const tree::Shape& shape) {
  return shape.isSigned() ? value : e.builder.CreateZExt(value, e.builder.getIntNTy(shape.bits < 64 ? 64 : 128));
}

Exact unitOf(const tree::Shape& shape) { return shape.is(TypeClass::kFixed) ? shape.small : Exact(1); }

Value* realConstant(Emitter& e, const Exact& value) {
  return llvm::ConstantFP::get(e.builder.getDoubleTy(), value.toDouble());
}

// Multiplies and divides by the two parts, since a decimal small such as 1.0E-9 has no exact binary form.
Value* scaleReal(Emitter& e, Value* value, const Exact& factor) {
  if (factor.numerator() != 1) value = e.builder.CreateFMul(value, realConstant(e, factor.numerator()));
  return factor.denominator() != 1 ? e.builder.CreateFDiv(value, realConstant(e, factor.denominator())) : value;
}

Value* fromFloat(Emitter& e, Value* value, const tree::Shape& to, Span span) {
  auto& b = e.builder;
  if (to.is(TypeClass::kFloat)) return b.CreateFPCast(value, elementaryType(e, to));
  value = scaleReal(e, b.CreateFPCast(value, b.getDoubleTy()), 1 / unitOf(to));
  value = b.CreateUnaryIntrinsic(to.isDecimal ? llvm::Intrinsic::trunc : llvm::Intrinsic::round, value);
  require(e,
          b.CreateAnd(b.CreateFCmpOGE(value, realConstant(e, to.baseFirst() / unitOf(to))),
                      b.CreateFCmpOLT(value, realConstant(e, to.baseLast() / unitOf(to) + 1))),
          abi::Check::kOverflow, span);
  // Frozen, because with the check suppressed a value out of range would be poison.
  return b.CreateFreeze(to.isSigned() ? b.CreateFPToSI(value, elementaryType(e, to))
                                      : b.CreateFPToUI(value, elementaryType(e, to)));
}

Value* changeRepresentation(Emitter& e, Value* value, const tree::Shape& from, const tree::Shape& to, Span span) {
  auto& b = e.builder;
  if (from.is(TypeClass::kFloat)) return fromFloat(e, value, to, span);
  if (to.is(TypeClass::kFloat)) {
    llvm::Type* type = from.is(TypeClass::kFixed) ? b.getDoubleTy() : elementaryType(e, to);
    value = from.isSigned() ? b.CreateSIToFP(value, type) : b.CreateUIToFP(value, type);
    return b.CreateFPCast(scaleReal(e, value, unitOf(from)), elementaryType(e, to));
  }
  if (unitOf(from) != unitOf(to)) return rescale(e, asSigned(e, value, from), nullptr, nullptr, unitOf(from), to, span);
  if (from.baseFirst() >= to.baseFirst() && from.baseLast() <= to.baseLast()) {
    return b.CreateIntCast(value, elementaryType(e, to), from.isSigned());
  }
  return fitInto(e, asSigned(e, value, from), to, abi::Check::kRange, span);
}

bool isKnownWithin(const tree::Subtype& inner, const tree::Subtype& outer) {
  if (outer.constraint() == nullptr || outer.constraint() == inner.constraint()) return true;
  const std::optional<tree::Interval> from = inner.knownInterval();
  const std::optional<tree::Interval> to = outer.knownInterval();
  return from && to && from->low >= to->low && from->high <= to->high;
}

Value* isInRange(Emitter& e, Value* value, const tree::Subtype& subtype) {
  const Bounds range = scalarRange(e, subtype);
  return e.builder.CreateAnd(compare(e, Operator::kGreaterOrEqual, value, range.low, subtype.shape()),
                             compare(e, Operator::kLessOrEqual, value, range.high, subtype.shape()));
}

Value* isNull(Emitter& e, Value* access) {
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
      isNull(e, access), [&] { return e.builder.getTrue(); },
      [&] { return meetsConstraint(e, designatedPlace(e, access, *subtype.shape().designated), subtype); });
}

void checkTag(Emitter& e, Value* object, const tree::Type& from, const tree::Type& to, Span span) {
  if (from.specific != nullptr && to.specificType().isTagged && !from.specific->descendsFrom(to.specificType())) {
    require(e, isInClass(e, object, to.specificType()), abi::Check::kTag, span);
  }
}

void checkAccess(Emitter& e, Value* value, const tree::Subtype& from, const tree::Subtype& to, Span span) {
  if (to.excludesNull()) require(e, e.builder.CreateNot(isNull(e, value)), abi::Check::kAccess, span);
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

Place holding(Emitter& e, Value* value, const tree::Subtype& subtype) {
  Place copy{e.slotFor(value->getType()), subtype.type->base};
  store(e, copy, value);
  return copy;
}

Value* meetsPredicate(Emitter& e, const Place& place, const tree::Predicate& predicate) {
  if (predicate.values) return isAmong(e, load(e, place), *predicate.values);
  e.rememberPlace(predicate.instance, place);
  return condition(e, *predicate.condition);
}

}  // namespace

Value* rescale(Emitter& e, Value* value, Value* multiplier, Value* divisor, const Exact& factor,
               const tree::Shape& shape, Span span, bool rounds) {
  auto& b = e.builder;
  const Exact ratio = factor / unitOf(shape);
  const auto widthOf = [](Value* operand) { return operand != nullptr ? operand->getType()->getIntegerBitWidth() : 0; };
  const unsigned needed = std::max(widthOf(value) + widthOf(multiplier), widthOf(divisor)) + ratio.bits() + 1;
  const auto width = static_cast<unsigned>(llvm::alignTo(needed, 64));
  const auto times = [&](const Exact& constant, Value* operand) {
    Value* product = b.getInt(constant.toBits(width));
    return operand != nullptr ? b.CreateMul(b.CreateSExt(operand, product->getType()), product) : product;
  };
  Value* above = times(ratio.numerator(), value);
  if (multiplier != nullptr) above = b.CreateMul(above, b.CreateSExt(multiplier, above->getType()));
  Value* below = times(ratio.denominator(), divisor);
  if (divisor != nullptr) require(e, b.CreateIsNotNull(divisor), abi::Check::kDivision, span);
  if (rounds || shape.isInteger()) {
    Value* half = b.CreateSDiv(below, llvm::ConstantInt::get(below->getType(), 2));
    above =
        b.CreateSelect(b.CreateIsNeg(b.CreateXor(above, below)), b.CreateSub(above, half), b.CreateAdd(above, half));
  }
  return fitInto(e, b.CreateSDiv(above, below), shape, abi::Check::kOverflow, span);
}

Value* convertScalar(Emitter& e, Value* value, const tree::Subtype& from, const tree::Subtype& to, Span span) {
  if (&from == &to) return value;
  const tree::Shape& shape = to.shape();
  if (shape.isAccess()) {
    checkAccess(e, value, from, to, span);
  } else {
    if (&from.shape() != &shape) value = changeRepresentation(e, value, from.shape(), shape, span);
    if (!isKnownWithin(from, to)) require(e, isInRange(e, value, to), abi::Check::kRange, span);
  }
  if (to.hasPredicates()) checkPredicates(e, holding(e, value, to), to, span);
  return value;
}

Value* boundsAreEqual(Emitter& e, llvm::ArrayRef<Bounds> left, llvm::ArrayRef<Bounds> right) {
  auto& b = e.builder;
  Value* same = b.getTrue();
  for (const auto& [first, second] : llvm::zip(left, right)) {
    same =
        b.CreateAnd(b.CreateAnd(b.CreateICmpEQ(first.low, second.low), b.CreateICmpEQ(first.high, second.high)), same);
  }
  return same;
}

void checkLengths(Emitter& e, llvm::ArrayRef<Bounds> left, llvm::ArrayRef<Bounds> right, Span span) {
  for (const auto& [first, second] : llvm::zip(left, right)) {
    if (first.low == second.low && first.high == second.high) continue;
    require(e, e.builder.CreateICmpEQ(lengthOf(e, first), lengthOf(e, second)), abi::Check::kLength, span);
  }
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

Value* discriminantsAreEqual(Emitter& e, const Place& left, const Place& right) {
  const std::vector<const tree::Component*> discriminants = storedDiscriminants(left.type());
  const auto valuesIn = [&](const Place& object) {
    const DiscriminantScope scope(e);
    bindStored(e, left.type(), object.address);
    Values values;
    for (const tree::Component* discriminant : discriminants) values.push_back(discriminantValue(e, *discriminant));
    return values;
  };
  const Values first = valuesIn(left);
  const Values second = valuesIn(right);
  Value* same = e.builder.getTrue();
  for (std::size_t i = 0; i < discriminants.size(); ++i) {
    same = e.builder.CreateAnd(compare(e, Operator::kEqual, first[i], second[i], discriminants[i]->subtype->shape()),
                               same);
  }
  return same;
}

Value* meetsPredicates(Emitter& e, const Place& place, const tree::Subtype& subtype) {
  Value* holds = subtype.parent != nullptr ? meetsPredicates(e, place, *subtype.parent) : e.builder.getTrue();
  for (const tree::Predicate* predicate : subtype.predicates) {
    holds = e.choose(holds, [&] { return meetsPredicate(e, place, *predicate); }, [&] { return e.builder.getFalse(); });
  }
  return holds;
}

void checkPredicates(Emitter& e, const Place& place, const tree::Subtype& subtype, Span span) {
  if (subtype.parent != nullptr) checkPredicates(e, place, *subtype.parent, span);
  for (const tree::Predicate* predicate : subtype.predicates) {
    if (!predicate->isChecked) continue;
    e.whenRarely(e.builder.CreateNot(meetsPredicate(e, place, *predicate)), [&] {
      raiseAssertionError(
          e, fmt::format("{}_Predicate failed at {}", predicate->isStatic ? "Static" : "Dynamic", positionOf(span)),
          span);
    });
  }
}

void checkDefaultPredicates(Emitter& e, const Place& object, Span span) {
  if (object.type().hasSubcomponentDefaults()) checkPredicates(e, object, *object.subtype, span);
}

Value* scalarBelongs(Emitter& e, Value* value, const tree::Subtype& subtype) {
  Value* belongs = subtype.shape().isScalar() ? isInRange(e, value, subtype) : designatesValueOf(e, value, subtype);
  if (subtype.excludesNull()) belongs = e.builder.CreateAnd(belongs, e.builder.CreateNot(isNull(e, value)));
  if (!subtype.hasPredicates()) return belongs;
  return e.choose(
      belongs, [&] { return meetsPredicates(e, holding(e, value, subtype), subtype); },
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

}  // namespace pada::lowering
