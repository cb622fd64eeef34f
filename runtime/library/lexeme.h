// Finds the extent of the next lexical element, for 'Value and for Text_IO's Get (RM A.10.6).
//
// A scan takes the longest run of characters that could begin an element of its kind. Whether the run is a whole
// element is for 'Value to say.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

namespace pada::library {

// Ada.Text_IO mirrors this type.
enum class LexemeKind : std::uint8_t { kInteger = 0, kReal = 1, kEnumeration = 2 };

inline constexpr int kEndOfText = -1;

// The character at an offset from the start of the scan, or kEndOfText.
using Lookahead = std::function<int(std::size_t)>;

constexpr bool isBlank(int character) { return character == ' ' || character == '\t'; }

// The value of an extended digit, or 16 for any other character.
constexpr int digitValue(int character) {
  if (character >= '0' && character <= '9') {
    return character - '0';
  }
  const int lower = character | ' ';
  return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : 16;
}

std::size_t lexemeLength(LexemeKind kind, const Lookahead& lookahead);

}  // namespace pada::library
