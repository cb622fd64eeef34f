// The one place that converts text encodings and knows how wide a character is.
#pragma once

#include <cstddef>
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

// ---- Encodings

// Valid UTF-8, for a name or message that may be in any encoding. Text that is not valid is taken for Latin-1.
std::string toUtf8(std::string_view text);

// Each is the inverse of the other, so any bytes survive the way there and back. A character beyond Latin-1 is left as
// it is.
std::string latin1ToUtf8(std::string_view bytes);
std::string utf8ToLatin1(std::string_view text);

// Converts a file that is in UTF-16, of either byte order and with or without a mark. Any other is returned as it is.
std::string utf16ToUtf8IfNeeded(std::string bytes);

// ---- Columns of a terminal. A wide character takes two, a combining one none, and one that cannot be printed one.

std::size_t columnWidth(std::string_view text);

// Filled with spaces to at least `columns`.
std::string alignLeft(std::string_view text, std::size_t columns);
std::string alignRight(std::string_view text, std::size_t columns);

// The longest start or end of `text` that fits. A character is never parted from those that combine with it.
std::string_view firstColumns(std::string_view text, std::size_t columns);
std::string_view lastColumns(std::string_view text, std::size_t columns);

}  // namespace pada
