// Exact arithmetic, against Boost's rationals and the processor's floating point.
#include "frontend/tree/exact.h"

#include <gtest/gtest.h>
#include <llvm/ADT/StringExtras.h>
#include <rapidcheck/gtest.h>

#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>
#include <limits>

namespace pada::tree {
namespace {

namespace mp = boost::multiprecision;
using Integer = mp::number<mp::cpp_int_backend<>, mp::et_off>;
using Rational = mp::number<mp::cpp_rational_backend, mp::et_off>;

int anyIn(int least, int most) { return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(least, most + 1)); }

std::uint64_t anyWord() { return *rc::gen::resize(rc::kNominalSize, rc::gen::arbitrary<std::uint64_t>()); }

// Up to 192 bits. Half are next to a power of two, where a number's width changes.
Integer anyInteger() {
  const int bits = anyIn(0, 1) == 0 ? anyIn(0, 4) : anyIn(0, 192);
  Integer value = Integer(1) << bits;
  if (anyIn(0, 1) == 0) {
    value += anyIn(-1, 1);
  } else {
    value = ((Integer(anyWord()) << 128) + (Integer(anyWord()) << 64) + anyWord()) % value;
  }
  return anyIn(0, 1) == 0 ? value : -value;
}

Exact exactOf(const Integer& value) {
  const Exact magnitude = Exact::parse(mp::abs(value).str(), 10);
  return value < 0 ? -magnitude : magnitude;
}

// One number in both forms.
struct Sample {
  Exact exact;
  Rational oracle;
};

Sample anySample() {
  const Integer numerator = anyInteger();
  Integer denominator = anyInteger();
  if (denominator == 0) denominator = 1;
  return {.exact = exactOf(numerator) / exactOf(denominator), .oracle = Rational(numerator) / Rational(denominator)};
}

Exact anyExact() { return anySample().exact; }

Exact twoToThe(int exponent) { return Exact(2).power(exponent); }

// Of any sign and exponent, and as often subnormal as not.
double anyDouble() {
  const int exponent = anyIn(0, 1) == 0 ? anyIn(-1130, -1070) : anyIn(-1074, 970);
  return std::ldexp(static_cast<double>(anyWord() >> 11), exponent) * (anyIn(0, 1) == 0 ? 1 : -1);
}

Exact exactOfDouble(double value) {
  int exponent = 0;
  const double fraction = std::frexp(value, &exponent);
  return Exact(static_cast<std::int64_t>(std::ldexp(fraction, 53))) * twoToThe(exponent - 53);
}

// ---- Examples

TEST(Exact, KeepsLowestTermsAndAPositiveDenominator) {
  EXPECT_EQ(Exact().toString(), "0");
  EXPECT_EQ((Exact(6) / -4).toString(), "-3/2");
  EXPECT_EQ((Exact(-6) / -4).toString(), "3/2");
  EXPECT_EQ((Exact(0) / -4).toString(), "0");
  EXPECT_EQ((Exact(5) / -1).toString(), "-5");
  EXPECT_TRUE((Exact(1) / 3 + Exact(2) / 3).isInteger());
}

TEST(Exact, CountsTheSignAmongItsBits) {
  EXPECT_EQ(Exact(127).bits(), 8U);
  EXPECT_EQ(Exact(128).bits(), 9U);
  EXPECT_EQ(Exact(-128).bits(), 8U);
  EXPECT_EQ((Exact(1) / 128).bits(), 9U);
}

TEST(Exact, RoundsHalvesAwayFromZero) {
  EXPECT_EQ((Exact(5) / 2).rounded().toString(), "3");
  EXPECT_EQ((Exact(-5) / 2).rounded().toString(), "-3");
  EXPECT_EQ((Exact(-5) / 2).truncated().toString(), "-2");
  EXPECT_EQ((Exact(-5) / 2).floor().toString(), "-3");
}

TEST(Exact, RoundsATieOfMantissasToEven) {
  EXPECT_EQ(Exact(9).roundedToMantissa(3).toString(), "8");
  EXPECT_EQ(Exact(11).roundedToMantissa(3).toString(), "12");
  EXPECT_EQ(Exact(-15).roundedToMantissa(3).toString(), "-16");
}

TEST(Exact, TakesAnyExponent) {
  EXPECT_EQ(Exact(0).power(0).toString(), "1");
  EXPECT_EQ((Exact(-2) / 3).power(-3).toString(), "-27/8");
  EXPECT_EQ(Exact(-1).power(std::numeric_limits<std::int64_t>::max()).toString(), "-1");
  EXPECT_EQ(Exact(-1).power(std::numeric_limits<std::int64_t>::min()).toString(), "1");
}

TEST(Exact, ParsesDigitsInEitherCase) {
  EXPECT_EQ(Exact::parse("00fF", 16).toString(), "255");
  EXPECT_EQ(Exact::parse("", 10).toString(), "0");
}

TEST(Exact, ConvertsAtTheEndsOfTheRangeOfDouble) {
  using Limits = std::numeric_limits<double>;
  EXPECT_EQ((twoToThe(1024) - twoToThe(970) - 1).toDouble(), Limits::max());
  EXPECT_EQ((twoToThe(1024) - twoToThe(970)).toDouble(), Limits::infinity());
  EXPECT_EQ(twoToThe(-1075).toDouble(), 0.0);
  EXPECT_EQ((twoToThe(-1075) + twoToThe(-1200)).toDouble(), Limits::denorm_min());
}

// ---- Properties

RC_GTEST_PROP(ExactLaws, AreThoseOfAField, ()) {
  const Exact a = anyExact();
  const Exact b = anyExact();
  const Exact c = anyExact();
  RC_ASSERT(a + b == b + a);
  RC_ASSERT(a * b == b * a);
  RC_ASSERT((a + b) + c == a + (b + c));
  RC_ASSERT((a * b) * c == a * (b * c));
  RC_ASSERT(a * (b + c) == (a * b) + (a * c));
  RC_ASSERT(a + 0 == a);
  RC_ASSERT(a * 1 == a);
  RC_ASSERT((a + -a).isZero());
  if (!a.isZero()) RC_ASSERT(a * (1 / a) == Exact(1));
}

// The oracle prints in lowest terms.
RC_GTEST_PROP(ExactLaws, OperationsAgreeWithTheOracle, ()) {
  const Sample a = anySample();
  const Sample b = anySample();
  RC_ASSERT((a.exact + b.exact).toString() == (a.oracle + b.oracle).str());
  RC_ASSERT((a.exact - b.exact).toString() == (a.oracle - b.oracle).str());
  RC_ASSERT((a.exact * b.exact).toString() == (a.oracle * b.oracle).str());
  if (b.oracle != 0) RC_ASSERT((a.exact / b.exact).toString() == (a.oracle / b.oracle).str());
  RC_ASSERT(a.exact.abs().toString() == mp::abs(a.oracle).str());
  RC_ASSERT(a.exact.numerator().toString() == mp::numerator(a.oracle).str());
  RC_ASSERT(a.exact.denominator().toString() == mp::denominator(a.oracle).str());
  RC_ASSERT(a.exact.isInteger() == (mp::denominator(a.oracle) == 1));
}

RC_GTEST_PROP(ExactLaws, WidthDependsOnlyOnTheValue, ()) {
  const Exact a = anyExact();
  const Exact b = anyExact();
  RC_ASSERT(((a + b) - b).bits() == a.bits());
}

RC_GTEST_PROP(ExactLaws, OrderAgreesWithTheOracle, ()) {
  const Sample a = anySample();
  const Sample b = anySample();
  RC_ASSERT((a.exact < b.exact) == (a.oracle < b.oracle));
  RC_ASSERT((a.exact == b.exact) == (a.oracle == b.oracle));
  RC_ASSERT((a.exact > b.exact) == (a.oracle > b.oracle));
  RC_ASSERT(a.exact.isNegative() == (a.oracle < 0));
  RC_ASSERT(a.exact.isZero() == (a.oracle == 0));
}

RC_GTEST_PROP(ExactLaws, RoundingAgreesWithIntegerDivision, ()) {
  const Sample a = anySample();
  const Integer numerator = mp::numerator(a.oracle);
  const Integer denominator = mp::denominator(a.oracle);
  const Integer quotient = numerator / denominator;
  const Integer remainder = numerator % denominator;
  const bool goesOutward = 2 * mp::abs(remainder) >= denominator;
  RC_ASSERT(a.exact.truncated().toString() == quotient.str());
  RC_ASSERT(a.exact.floor().toString() == (remainder < 0 ? quotient - 1 : quotient).str());
  RC_ASSERT(a.exact.rounded().toString() == (goesOutward ? quotient + remainder.sign() : quotient).str());
}

RC_GTEST_PROP(ExactLaws, APowerIsARepeatedProduct, ()) {
  const Sample base = anySample();
  const int exponent = anyIn(0, 9);
  Rational product = 1;
  for (int factor = 0; factor < exponent; ++factor) product *= base.oracle;
  RC_ASSERT(base.exact.power(exponent).toString() == product.str());
  if (product != 0) RC_ASSERT(base.exact.power(-exponent).toString() == (1 / product).str());
}

RC_GTEST_PROP(ExactLaws, ParsesInEveryBase, ()) {
  const int base = anyIn(2, 16);
  std::string digits;
  Integer value = 0;
  for (int left = anyIn(1, 70); left > 0; --left) {
    const int digit = anyIn(0, 1) == 0 ? base - 1 : anyIn(0, base - 1);
    digits += llvm::hexdigit(digit);
    value = (value * base) + digit;
  }
  RC_ASSERT(Exact::parse(digits, base).toString() == value.str());
}

RC_GTEST_PROP(ExactLaws, ADiscreteValueComesBackOrSaturates, ()) {
  const Integer value = anyInteger();
  const Integer limit = Integer(1) << 99;
  const Integer expected = value >= -limit && value < limit ? value : 2 * limit * value.sign();
  RC_ASSERT(Exact(exactOf(value).toDiscrete()).toString() == expected.str());
}

RC_GTEST_PROP(ExactLaws, BitsAreTheLowOnesOfTheTwosComplement, ()) {
  const Integer value = anyInteger();
  const int width = anyIn(1, 200);
  const Integer modulus = Integer(1) << width;
  RC_ASSERT(llvm::toString(exactOf(value).toBits(width), 10, false) == (((value % modulus) + modulus) % modulus).str());
}

// The processor rounds the exact result of each operation once, as `toDouble` must.
RC_GTEST_PROP(ExactLaws, ConversionToDoubleAgreesWithTheProcessor, ()) {
  const double left = anyDouble();
  const double right = std::ldexp(static_cast<double>(anyWord() >> 11 | 1), anyIn(-56, -48));
  RC_ASSERT(exactOfDouble(left).toDouble() == left);
  RC_ASSERT((exactOfDouble(left) * exactOfDouble(right)).toDouble() == left * right);
  RC_ASSERT((exactOfDouble(left) / exactOfDouble(right)).toDouble() == left / right);
}

RC_GTEST_PROP(ExactLaws, MantissasAgreeWithTheProcessor, ()) {
  const auto whole = static_cast<std::int64_t>(anyWord()) >> anyIn(0, 40);
  const Exact scale = twoToThe(anyIn(-300, 300));
  RC_ASSERT((Exact(whole) * scale).roundedToMantissa(24) == exactOfDouble(static_cast<float>(whole)) * scale);
  RC_ASSERT((Exact(whole) * scale).roundedToMantissa(53) == exactOfDouble(static_cast<double>(whole)) * scale);
}

}  // namespace
}  // namespace pada::tree
