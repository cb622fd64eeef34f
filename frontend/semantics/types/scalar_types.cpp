#include "frontend/semantics/types/scalar_types.h"

#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

using syntax::TypeForm;

constexpr unsigned kWidestBits = 64;
constexpr unsigned kMostDigits = 15;
constexpr unsigned kMostDecimalDigits = 18;

std::optional<unsigned> bitsFor(const Exact& low, const Exact& high, bool isSigned) {
  for (unsigned bits = 8; bits <= kWidestBits; bits *= 2) {
    const Discrete limit = Discrete{1} << (isSigned ? bits - 1 : bits);
    if (std::max(low, high) < limit && std::min(low, high) >= -limit) return bits;
  }
  return std::nullopt;
}

std::optional<Exact> staticNumber(Context& cx, const syntax::Expr& expr, bool isReal, std::string_view what) {
  const auto isInClass = [&](const Type& type) {
    return isReal ? viewOf(cx, type).isReal() : viewOf(cx, type).isInteger();
  };
  return requireStatic(cx, resolveIn(cx, expr, isReal ? "a real number" : "an integer", isInClass), what);
}

// Gives the first subtype its bounds, and says whether they are sound.
bool setRange(Context& cx, Type& type, const syntax::Expr& source, bool isReal) {
  const auto* range = dyn_cast<syntax::Range>(&source);
  if (range == nullptr) {
    cx.error("bounds-not-static", source.span, "expected two static bounds");
    return false;
  }
  const std::optional<Exact> low = staticNumber(cx, *range->low, isReal, "a bound of a type");
  const std::optional<Exact> high = staticNumber(cx, *range->high, isReal, "a bound of a type");
  if (!low || !high) return false;
  type.ownFirst.low = literal(cx, *low, *type.base, source.span);
  type.ownFirst.high = literal(cx, *high, *type.base, source.span);
  return true;
}

bool defineEnumeration(Context& cx, Type& type, const syntax::Type& declaration) {
  type.ownShape.typeClass = TypeClass::kEnumeration;
  for (const syntax::Identifier& name : declaration.literals) declareLiteral(cx, type, name);
  type.ownShape.bits = *bitsFor(0, type.shape().count - 1, false);
  return true;
}

bool defineSigned(Context& cx, Type& type, const syntax::Type& declaration) {
  if (!setRange(cx, type, *declaration.range, false)) return false;
  const std::optional<unsigned> bits = bitsFor(*valueOf(type.first->low), *valueOf(type.first->high), true);
  if (!bits) cx.unsupported("unsupported-integer-size", declaration.range->span, "integer types of more than 64 bits");
  type.ownShape.typeClass = TypeClass::kSigned;
  type.ownShape.bits = bits.value_or(kWidestBits);
  return bits.has_value();
}

bool defineModular(Context& cx, Type& type, const syntax::Type& declaration) {
  const std::optional<Exact> modulus = staticNumber(cx, *declaration.modulus, false, "a modulus");
  if (!modulus) return false;
  const std::optional<unsigned> bits = bitsFor(0, *modulus - 1, false);
  if (*modulus < 1) cx.error("bad-modulus", declaration.modulus->span, "a modulus must be positive");
  if (*modulus >= 1 && !bits)
    cx.unsupported("unsupported-integer-size", declaration.modulus->span, "integer types of more than 64 bits");
  type.ownShape.typeClass = TypeClass::kModular;
  type.ownShape.bits = bits.value_or(kWidestBits);
  type.ownShape.count = modulus->toDiscrete();
  return *modulus >= 1 && bits;
}

std::optional<unsigned> digitsOf(Context& cx, const syntax::Expr& source, unsigned most) {
  const std::optional<Exact> digits = staticNumber(cx, source, false, "the number of digits");
  if (!digits) return std::nullopt;
  if (*digits >= 1 && *digits <= Exact(most)) return static_cast<unsigned>(digits->toDiscrete());
  if (*digits < 1) {
    cx.error("bad-digits", source.span, "the number of digits must be positive");
  } else {
    cx.unsupported("unsupported-digits", source.span, fmt::format("more than {} digits", most));
  }
  return std::nullopt;
}

bool defineFloat(Context& cx, Type& type, const syntax::Type& declaration) {
  const std::optional<unsigned> digits = digitsOf(cx, *declaration.digits, kMostDigits);
  if (!digits || (declaration.range != nullptr && !setRange(cx, type, *declaration.range, true))) return false;
  Shape& shape = type.ownShape;
  shape.typeClass = TypeClass::kFloat;
  shape.digits = *digits;
  shape.bits = 32;
  if (*digits > 6 || *type.first->knownLast() > shape.baseLast() || *type.first->knownFirst() < shape.baseFirst())
    shape.bits = kWidestBits;
  return true;
}

bool defineFixed(Context& cx, Type& type, const syntax::Type& declaration) {
  const std::optional<Exact> delta = staticNumber(cx, *declaration.delta, true, "a delta");
  if (!delta || (declaration.range != nullptr && !setRange(cx, type, *declaration.range, true))) return false;
  if (*delta <= 0 || (declaration.range == nullptr && declaration.digits == nullptr)) {
    cx.error("bad-fixed-point", declaration.delta->span,
             "a fixed point type needs a positive delta, and a range or a number of digits");
    return false;
  }
  Shape& shape = type.ownShape;
  shape.delta = shape.small = *delta;
  if (declaration.digits != nullptr) {
    const std::optional<unsigned> digits = digitsOf(cx, *declaration.digits, kMostDecimalDigits);
    if (!digits) return false;
    shape.isDecimal = true;
    shape.digits = *digits;
    if (declaration.range == nullptr) {
      const Exact last = (Exact(10).power(*digits) - 1) * *delta;
      type.ownFirst.low = literal(cx, -last, *type.base, declaration.span);
      type.ownFirst.high = literal(cx, last, *type.base, declaration.span);
    }
  } else {
    shape.small =
        Exact(2).power(static_cast<int>(delta->numerator().bits()) - static_cast<int>(delta->denominator().bits()) + 1);
    while (shape.small > *delta) shape.small = shape.small / 2;
  }
  shape.typeClass = TypeClass::kFixed;
  chooseFixedPointSize(cx, type);
  return true;
}

bool defineByForm(Context& cx, Type& type, const syntax::Type& declaration) {
  switch (declaration.form) {
    case TypeForm::kEnumeration: return defineEnumeration(cx, type, declaration);
    case TypeForm::kSigned: return defineSigned(cx, type, declaration);
    case TypeForm::kModular: return defineModular(cx, type, declaration);
    case TypeForm::kFloat: return defineFloat(cx, type, declaration);
    default: return defineFixed(cx, type, declaration);
  }
}

TypeClass classOfFormal(TypeForm form) {
  switch (form) {
    case TypeForm::kSigned: return TypeClass::kSigned;
    case TypeForm::kModular: return TypeClass::kModular;
    case TypeForm::kFloat: return TypeClass::kFloat;
    case TypeForm::kFixed: return TypeClass::kFixed;
    default: return TypeClass::kEnumeration;
  }
}

}  // namespace

void defineScalar(Context& cx, Type& type, const syntax::Type& declaration) {
  if (!defineByForm(cx, type, declaration)) type.ownShape.typeClass = TypeClass::kError;
}

// A declared bound need not be a value of the type (RM 3.5.9), so it may lie one small outside the machine's range.
void chooseFixedPointSize(Context& cx, Type& type) {
  Shape& shape = type.ownShape;
  const Exact low = *valueOf(type.first->low) / shape.small;
  const Exact high = *valueOf(type.first->high) / shape.small;
  const std::optional<unsigned> bits =
      shape.isDecimal ? bitsFor(0, Exact(10).power(shape.digits) - 1, true) : bitsFor(low + 1, high - 1, true);
  if (!bits || shape.small.bits() > kWidestBits)
    cx.unsupported("unsupported-fixed-point-size", type.span, "fixed point types of more than 64 bits");
  shape.bits = bits.value_or(kWidestBits);
  if (shape.bits < kWidestBits && (high * shape.small > shape.baseLast() || low * shape.small < shape.baseFirst()))
    shape.bits *= 2;
  type.ownFirst.low = literal(cx, std::max(*valueOf(type.first->low), shape.baseFirst()), *type.base, type.span);
  type.ownFirst.high = literal(cx, std::min(*valueOf(type.first->high), shape.baseLast()), *type.base, type.span);
}

void defineFormalScalar(Type& type, const syntax::Type& declaration) {
  Shape& shape = type.ownShape;
  shape.typeClass = classOfFormal(declaration.form);
  shape.bits = kWidestBits;
  shape.count = Discrete{1} << kWidestBits;
  shape.digits = kMostDigits;
  shape.small = shape.delta = 1;
  shape.isDecimal = shape.is(TypeClass::kFixed) && declaration.digits != nullptr;
}

Subprogram& declareLiteral(Context& cx, Type& type, const syntax::Identifier& name) {
  Shape& shape = type.ownShape;
  auto* made = cx.entity<Subprogram>(name);
  made->role = Role::kLiteral;
  made->result = type.first;
  made->position = shape.count++;
  made->isCompleted = true;
  shape.isCharacter |= name.key.starts_with('\'');
  shape.literals.push_back(made);
  type.primitives.push_back(made);
  declare(cx, *made);
  return *made;
}

}  // namespace pada::semantics
