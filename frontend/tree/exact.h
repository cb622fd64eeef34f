// Rational numbers of any size: the values of static expressions (RM 4.9), integer and real alike.
#pragma once

#include <llvm/ADT/APInt.h>

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>

namespace pada::tree {

// Holds the position of any value of any discrete type.
__extension__ using Discrete = __int128;

// Invariant: in lowest terms, with a positive denominator, and each part no wider than it needs to be.
class Exact {
 public:
  Exact() = default;
  Exact(Discrete value);  // NOLINT(google-explicit-constructor): integers mix freely with exact values.
  static Exact parse(std::string_view digits, unsigned base);

  [[nodiscard]] bool isInteger() const { return denominator_.isOne(); }
  [[nodiscard]] bool isZero() const { return numerator_.isZero(); }
  [[nodiscard]] bool isNegative() const { return numerator_.isNegative(); }
  [[nodiscard]] Exact numerator() const { return {numerator_, llvm::APInt(2, 1)}; }
  [[nodiscard]] Exact denominator() const { return {denominator_, llvm::APInt(2, 1)}; }
  // The width of the larger part, sign included.
  [[nodiscard]] unsigned bits() const { return std::max(numerator_.getBitWidth(), denominator_.getBitWidth()); }

  [[nodiscard]] Exact abs() const { return isNegative() ? -*this : *this; }
  [[nodiscard]] Exact truncated() const;
  [[nodiscard]] Exact floor() const;
  [[nodiscard]] Exact rounded() const;  // Halves go away from zero.
  [[nodiscard]] Exact power(std::int64_t exponent) const;
  // The nearest number with a binary mantissa of this many bits.
  [[nodiscard]] Exact roundedToMantissa(unsigned mantissaBits) const;

  // For integers. Values beyond 100 bits saturate, which leaves them outside every type.
  [[nodiscard]] Discrete toDiscrete() const;
  [[nodiscard]] llvm::APInt toBits(unsigned width) const { return numerator_.sextOrTrunc(width); }
  [[nodiscard]] double toDouble() const;
  [[nodiscard]] std::string toString() const;

  Exact operator-() const;
  friend Exact operator+(const Exact& left, const Exact& right);
  friend Exact operator-(const Exact& left, const Exact& right) { return left + -right; }
  friend Exact operator*(const Exact& left, const Exact& right);
  friend Exact operator/(const Exact& left, const Exact& right);
  friend std::strong_ordering operator<=>(const Exact& left, const Exact& right);
  friend bool operator==(const Exact& left, const Exact& right) { return (left <=> right) == 0; }

 private:
  Exact(llvm::APInt numerator, llvm::APInt denominator);
  [[nodiscard]] std::int64_t binaryExponent() const;

  llvm::APInt numerator_{1, 0};
  llvm::APInt denominator_{2, 1};
};

}  // namespace pada::tree
