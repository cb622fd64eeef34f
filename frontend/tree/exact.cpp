#include "frontend/tree/exact.h"

#include <llvm/ADT/StringExtras.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace pada::tree {
namespace {

using llvm::APInt;

APInt narrowed(const APInt& value) { return value.sextOrTrunc(value.getSignificantBits()); }

APInt product(const APInt& left, const APInt& right) {
  const unsigned width = left.getBitWidth() + right.getBitWidth();
  return left.sext(width) * right.sext(width);
}

APInt sum(const APInt& left, const APInt& right) {
  const unsigned width = std::max(left.getBitWidth(), right.getBitWidth()) + 1;
  return left.sext(width) + right.sext(width);
}

Exact roundedToEven(const Exact& value) {
  const bool isTie = value.denominator() == 2;
  return isTie ? (value / 2).rounded() * 2 : value.rounded();
}

}  // namespace

Exact::Exact(Discrete value) {
  const std::array words{static_cast<std::uint64_t>(value), static_cast<std::uint64_t>(value >> 64)};
  numerator_ = narrowed(APInt(128, words));
}

Exact::Exact(APInt numerator, APInt denominator) {
  if (!denominator.isOne() || denominator.isNegative()) {
    const unsigned width = std::max(numerator.getBitWidth(), denominator.getBitWidth()) + 1;
    numerator = numerator.sext(width);
    denominator = denominator.sext(width);
    APInt divisor = llvm::APIntOps::GreatestCommonDivisor(numerator.abs(), denominator.abs());
    if (denominator.isNegative()) divisor.negate();
    numerator = numerator.sdiv(divisor);
    denominator = denominator.sdiv(divisor);
  }
  numerator_ = narrowed(numerator);
  denominator_ = narrowed(denominator);
}

Exact Exact::parse(std::string_view digits, unsigned base) {
  APInt value(static_cast<unsigned>(digits.size()) * 4 + 8, 0);
  for (const char digit : digits) {
    value *= base;
    value += llvm::hexDigitValue(digit);
  }
  return {value, APInt(2, 1)};
}

Exact Exact::truncated() const {
  if (isInteger()) return *this;
  return {numerator_.sext(bits()).sdiv(denominator_.sext(bits())), APInt(2, 1)};
}

Exact Exact::floor() const { return isNegative() && !isInteger() ? truncated() - 1 : truncated(); }

Exact Exact::rounded() const { return (*this + Exact(isNegative() ? -1 : 1) / 2).truncated(); }

Exact Exact::power(std::int64_t exponent) const {
  // The most negative exponent has no opposite, so it is halved with its sign.
  Exact result = 1;
  for (Exact square = exponent < 0 ? 1 / *this : *this; exponent != 0; exponent /= 2) {
    if (exponent % 2 != 0) result = result * square;
    if (exponent / 2 != 0) square = square * square;
  }
  return result;
}

// The E for which 2 ** (E - 1) <= abs Value < 2 ** E.
std::int64_t Exact::binaryExponent() const {
  const Exact magnitude = abs();
  const std::int64_t estimate =
      std::int64_t{magnitude.numerator_.getActiveBits()} - std::int64_t{denominator_.getActiveBits()};
  return magnitude >= Exact(2).power(estimate) ? estimate + 1 : estimate;
}

Exact Exact::roundedToMantissa(unsigned mantissaBits) const {
  if (isZero()) return *this;
  const Exact unit = Exact(2).power(binaryExponent() - mantissaBits);
  return roundedToEven(*this / unit) * unit;
}

Discrete Exact::toDiscrete() const {
  constexpr unsigned kSaturation = 100;
  if (numerator_.getBitWidth() > kSaturation) return (isNegative() ? -1 : 1) * (Discrete{1} << kSaturation);
  const APInt wide = numerator_.sext(128);
  return Discrete{wide.ashr(64).getSExtValue()} * (Discrete{1} << 64) + wide.trunc(64).getZExtValue();
}

double Exact::toDouble() const {
  if (isZero()) return 0.0;
  constexpr unsigned kMantissaBits = 53;
  // A subnormal number has fewer bits, and must not be rounded to all of them first.
  constexpr std::int64_t kLeastScale = -1074;
  const std::int64_t scale = std::max(binaryExponent() - kMantissaBits, kLeastScale);
  const Exact mantissa = roundedToEven(abs() / Exact(2).power(scale));
  const double magnitude = std::ldexp(static_cast<double>(mantissa.toDiscrete()), static_cast<int>(scale));
  return isNegative() ? -magnitude : magnitude;
}

std::string Exact::toString() const {
  const std::string whole = llvm::toString(numerator_, 10, true);
  return isInteger() ? whole : whole + "/" + llvm::toString(denominator_, 10, true);
}

Exact Exact::operator-() const { return {-numerator_.sext(numerator_.getBitWidth() + 1), denominator_}; }

Exact operator+(const Exact& left, const Exact& right) {
  return {sum(product(left.numerator_, right.denominator_), product(right.numerator_, left.denominator_)),
          product(left.denominator_, right.denominator_)};
}

Exact operator*(const Exact& left, const Exact& right) {
  return {product(left.numerator_, right.numerator_), product(left.denominator_, right.denominator_)};
}

Exact operator/(const Exact& left, const Exact& right) {
  return {product(left.numerator_, right.denominator_), product(left.denominator_, right.numerator_)};
}

std::strong_ordering operator<=>(const Exact& left, const Exact& right) {
  const APInt first = product(left.numerator_, right.denominator_);
  const APInt second = product(right.numerator_, left.denominator_);
  const unsigned width = std::max(first.getBitWidth(), second.getBitWidth());
  if (first.sext(width) == second.sext(width)) return std::strong_ordering::equal;
  return first.sext(width).slt(second.sext(width)) ? std::strong_ordering::less : std::strong_ordering::greater;
}

}  // namespace pada::tree
