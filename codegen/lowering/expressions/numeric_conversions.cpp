#include "codegen/lowering/expressions/numeric_conversions.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/types/representation.h"

namespace pada::lowering {
namespace {

using tree::Exact;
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
  if (shape.isSigned()) return value;
  return e.builder.CreateZExt(value, e.builder.getIntNTy(shape.bits < 64 ? 64 : 128));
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

}  // namespace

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

}  // namespace pada::lowering
