// Numbers as text, in the layouts of 'Image (RM 3.5) and of Text_IO's Put (RM A.10.8, A.10.9).
//
// Digits come from the exact value, and a half rounds away from zero.
#pragma once

#include <cstdint>
#include <string>

namespace pada::library {

__extension__ using Unsigned128 = unsigned __int128;

// The least widths of a real number's three fields. With `exp` zero there is no exponent.
struct RealLayout {
  int fore;
  int aft;
  int exp;
};

// The small of a fixed point type. The denominator is below 2**124.
struct Small {
  std::uint64_t numerator;
  Unsigned128 denominator;
};

std::uint64_t magnitudeOf(std::int64_t value);

// The simplest fraction that rounds to `small`.
Small recoverSmall(double small);

// Any base but 10 gives a based literal, such as "-16#FF#".
std::string formatInteger(bool negative, std::uint64_t magnitude, int base);

// `typeDigits` is the 'Digits of the value's type.
std::string formatFloat(double value, int typeDigits, RealLayout layout);

std::string formatFixed(std::int64_t count, Small small, RealLayout layout);

}  // namespace pada::library
