#include "runtime/library/number_format.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string_view>

namespace pada::library {
namespace {

// The number 0.DIGITS times ten to the power of `point`. The first digit is not zero, so zero has no digits.
struct Decimal {
  bool negative = false;
  std::string digits;
  int point = 0;

  [[nodiscard]] char digitAt(int index) const {
    return index >= 0 && index < static_cast<int>(digits.size()) ? digits[index] : '0';
  }

  void roundTo(int length) {
    const bool up = digitAt(length) >= '5';
    digits.resize(std::clamp(length, 0, static_cast<int>(digits.size())));
    if (!up) {
      return;
    }
    while (!digits.empty() && digits.back() == '9') {
      digits.pop_back();
    }
    if (digits.empty()) {
      digits.push_back('1');
      ++point;
    } else {
      ++digits.back();
    }
  }
};

std::string digitsOf(Unsigned128 value, int base) {
  constexpr std::string_view kDigits = "0123456789ABCDEF";
  std::string digits;
  for (; value != 0; value /= base) {
    digits.push_back(kDigits[static_cast<std::size_t>(value % base)]);
  }
  std::ranges::reverse(digits);
  return digits;
}

std::string padded(std::string text, int width, char filler) {
  text.insert(0, std::max(width - static_cast<int>(text.size()), 0), filler);
  return text;
}

std::string layOut(Decimal number, RealLayout layout) {
  const int aft = std::max(layout.aft, 1);
  const bool scientific = layout.exp > 0;
  number.roundTo((scientific ? 1 : number.point) + aft);
  const int wholeDigits = scientific || number.digits.empty() ? 1 : number.point;

  std::string text(number.negative ? 1 : 0, '-');
  for (int index = std::min(wholeDigits - 1, 0); index < wholeDigits; ++index) {
    text.push_back(number.digitAt(index));
  }
  text = padded(text, layout.fore, ' ');
  text.push_back('.');
  for (int index = wholeDigits; index < wholeDigits + aft; ++index) {
    text.push_back(number.digitAt(index));
  }
  if (scientific) {
    const int exponent = number.digits.empty() ? 0 : number.point - 1;
    text += exponent < 0 ? "E-" : "E+";
    text += padded(std::to_string(std::abs(exponent)), layout.exp - 1, '0');
  }
  return text;
}

// Ada has no notation for these, so the name is followed by stars up to the width that a number would have.
std::string formatNonFinite(double value, RealLayout layout) {
  std::string text = "NaN";
  if (std::isinf(value)) {
    text.assign(value < 0 ? "-Inf" : "+Inf");
  }
  const int width = layout.fore + 1 + layout.aft + (layout.exp > 0 ? layout.exp + 1 : 0);
  text.resize(std::max(width, static_cast<int>(text.size())), '*');
  return text;
}

// The first `count` significant digits.
Decimal leadingDigits(double value, int count) {
  Decimal number{.negative = std::signbit(value), .digits = {}};
  if (value == 0) {
    return number;
  }
  constexpr int kExactDigits = 50;
  std::array<char, 64> buffer{};
  char* const first = buffer.data();
  char* const last =
      std::to_chars(first, first + buffer.size(), std::abs(value), std::chars_format::scientific, kExactDigits).ptr;
  char* const mark = std::find(first, last, 'e');
  number.digits.assign(first, mark).erase(1, 1);
  std::from_chars(mark + (mark[1] == '+' ? 2 : 1), last, number.point);
  ++number.point;
  number.roundTo(count);
  return number;
}

}  // namespace

std::uint64_t magnitudeOf(std::int64_t value) {
  const auto bits = static_cast<std::uint64_t>(value);
  return value < 0 ? 0 - bits : bits;
}

Small recoverSmall(double small) {
  // Successive convergents of the continued fraction.
  long double rest = small;
  std::array<long double, 2> numerators{0, 1};
  std::array<long double, 2> denominators{1, 0};
  while (true) {
    const long double term = std::round(rest);
    numerators = {numerators[1], (term * numerators[1]) + numerators[0]};
    denominators = {denominators[1], (term * denominators[1]) + denominators[0]};
    if (rest == term || std::abs((numerators[1] / denominators[1]) - small) <= small * 0x1p-52L) {
      break;
    }
    rest = 1 / (rest - term);
  }
  // Beyond 2**53 a double cannot tell a power of ten from its neighbours.
  const long double powerOfTen = std::pow(10.0L, std::round(-std::log10(static_cast<long double>(small))));
  if (powerOfTen > 1 && static_cast<double>(1 / powerOfTen) == small) {
    return {.numerator = 1, .denominator = static_cast<Unsigned128>(powerOfTen)};
  }
  return {.numerator = static_cast<std::uint64_t>(std::abs(numerators[1])),
          .denominator = static_cast<Unsigned128>(std::abs(denominators[1]))};
}

std::string formatInteger(bool negative, std::uint64_t magnitude, int base) {
  std::string text(negative ? 1 : 0, '-');
  if (base == 10) {
    return text + std::to_string(magnitude);
  }
  return text + std::to_string(base) + '#' + padded(digitsOf(magnitude, base), 1, '0') + '#';
}

std::string formatFloat(double value, int typeDigits, RealLayout layout) {
  if (!std::isfinite(value)) {
    return formatNonFinite(value, layout);
  }
  // Digits beyond twice the precision of the machine's type print as zeros, as they do under GNAT.
  constexpr int kFloatDigits = 6;
  constexpr int kLongFloatDigits = 15;
  return layOut(leadingDigits(value, 2 * (typeDigits <= kFloatDigits ? kFloatDigits : kLongFloatDigits)), layout);
}

std::string formatFixed(std::int64_t count, Small small, RealLayout layout) {
  const Unsigned128 scaled = Unsigned128{magnitudeOf(count)} * small.numerator;
  Decimal number{.negative = count < 0, .digits = digitsOf(scaled / small.denominator, 10)};
  number.point = static_cast<int>(number.digits.size());
  const int wanted = number.point + std::max(layout.aft, 1) + 2;
  for (Unsigned128 rest = scaled % small.denominator; rest != 0 && static_cast<int>(number.digits.size()) < wanted;
       rest %= small.denominator) {
    rest *= 10;
    const auto digit = static_cast<char>('0' + (rest / small.denominator));
    if (digit == '0' && number.digits.empty()) {
      --number.point;
    } else {
      number.digits.push_back(digit);
    }
  }
  // The sign is dropped from a value whose digits are all zero as far as the one that decides the rounding.
  number.negative = number.negative && (layout.exp > 0 || number.point >= -std::max(layout.aft, 1));
  return layOut(number, layout);
}

}  // namespace pada::library
