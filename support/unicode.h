// Reads characters from text whose encoding nobody declared.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace pada {

struct DecodedCharacter {
  char32_t code;
  std::uint32_t length;  // In bytes.
};

// The first character of `text`, which is not empty. A byte that starts no valid UTF-8 sequence is read as Latin-1.
DecodedCharacter decodeCharacter(std::string_view text);

void appendUtf8(std::string& text, char32_t code);

// In UTF-8 and lower case, the form in which identifiers are compared (RM 2.3).
std::string foldCase(std::string_view text);

}  // namespace pada
