// Decoding, encoding, case folding and widths, over LLVM's Unicode tables.
#include "support/unicode.h"

#include <llvm/Support/ConvertUTF.h>
#include <llvm/Support/Unicode.h>

#include <algorithm>
#include <array>
#include <bit>
#include <optional>

namespace pada {
namespace {

// Without a byte order mark, the zero bytes give it away: Ada source opens with ASCII.
std::optional<std::endian> utf16ByteOrder(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE")) return std::endian::little;
  if (bytes.starts_with("\xFE\xFF")) return std::endian::big;
  if (bytes.size() < 4) return std::nullopt;
  if (bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0) return std::endian::little;
  if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0) return std::endian::big;
  return std::nullopt;
}

// LLVM's converter gives up at a lone surrogate. Here that spoils only its own character.
std::string utf16ToUtf8(std::string_view bytes, std::endian order) {
  const std::size_t high = order == std::endian::big ? 0 : 1;
  const auto unitAt = [&](std::size_t offset) -> char32_t {
    if (offset + 1 >= bytes.size()) return 0;
    return static_cast<unsigned char>(bytes[offset + high]) << 8 | static_cast<unsigned char>(bytes[offset + 1 - high]);
  };
  std::string text;
  for (std::size_t offset = 0; offset + 1 < bytes.size(); offset += 2) {
    char32_t code = unitAt(offset);
    if ((code & 0xFC00) == 0xD800 && (unitAt(offset + 2) & 0xFC00) == 0xDC00) {
      offset += 2;
      code = 0x10000 + ((code & 0x3FF) << 10 | (unitAt(offset) & 0x3FF));
    }
    appendUtf8(text, code);
  }
  return text;
}

std::size_t widthOf(char32_t code) {
  if (code < 0x80) return 1;
  std::string encoded;
  appendUtf8(encoded, code);
  if (const int width = llvm::sys::unicode::columnWidthUTF8(encoded); width >= 0) return width;
  return llvm::sys::unicode::isFormatting(static_cast<int>(code)) ? 0 : 1;
}

std::string paddingFor(std::string_view text, std::size_t columns) {
  return std::string(columns - std::min(columns, columnWidth(text)), ' ');
}

}  // namespace

DecodedCharacter decodeCharacter(std::string_view text) {
  const auto* first = reinterpret_cast<const llvm::UTF8*>(text.data());
  if (*first >= 0x80) {
    const llvm::UTF8* next = first;
    llvm::UTF32 code = 0;
    if (llvm::convertUTF8Sequence(&next, first + text.size(), &code, llvm::strictConversion) == llvm::conversionOK) {
      return {code, static_cast<std::uint32_t>(next - first)};
    }
  }
  return {*first, 1};
}

void appendUtf8(std::string& text, char32_t code) {
  std::array<char, UNI_MAX_UTF8_BYTES_PER_CODE_POINT> bytes{};
  char* end = bytes.data();
  if (llvm::ConvertCodePointToUTF8(code, end)) {
    text.append(bytes.data(), end);
  } else {
    text += "\uFFFD";
  }
}

std::string foldCase(std::string_view text) {
  std::string folded;
  folded.reserve(text.size());
  while (!text.empty()) {
    const char byte = text.front();
    if (static_cast<unsigned char>(byte) < 0x80) {
      folded += byte >= 'A' && byte <= 'Z' ? static_cast<char>(byte - 'A' + 'a') : byte;
      text.remove_prefix(1);
    } else {
      const auto [code, length] = decodeCharacter(text);
      appendUtf8(folded, llvm::sys::unicode::foldCharSimple(static_cast<int>(code)));
      text.remove_prefix(length);
    }
  }
  return folded;
}

std::string toUtf8(std::string_view text) {
  const auto* start = reinterpret_cast<const llvm::UTF8*>(text.data());
  return llvm::isLegalUTF8String(&start, start + text.size()) ? std::string(text) : latin1ToUtf8(text);
}

std::string latin1ToUtf8(std::string_view bytes) {
  std::string text;
  for (const unsigned char byte : bytes) appendUtf8(text, byte);
  return text;
}

std::string utf8ToLatin1(std::string_view text) {
  std::string bytes;
  while (!text.empty()) {
    const auto [code, length] = decodeCharacter(text);
    if (code <= 0xFF) {
      bytes += static_cast<char>(code);
    } else {
      bytes += text.substr(0, length);
    }
    text.remove_prefix(length);
  }
  return bytes;
}

std::string utf16ToUtf8IfNeeded(std::string bytes) {
  if (const auto order = utf16ByteOrder(bytes)) return utf16ToUtf8(bytes, *order);
  return bytes;
}

std::size_t columnWidth(std::string_view text) {
  std::size_t columns = 0;
  while (!text.empty()) {
    const auto [code, length] = decodeCharacter(text);
    columns += widthOf(code);
    text.remove_prefix(length);
  }
  return columns;
}

std::string alignLeft(std::string_view text, std::size_t columns) {
  return std::string(text) + paddingFor(text, columns);
}

std::string alignRight(std::string_view text, std::size_t columns) { return paddingFor(text, columns).append(text); }

std::string_view firstColumns(std::string_view text, std::size_t columns) {
  std::size_t end = 0;
  for (std::size_t used = 0; end < text.size();) {
    const auto [code, length] = decodeCharacter(text.substr(end));
    used += widthOf(code);
    if (used > columns) break;
    end += length;
  }
  return text.substr(0, end);
}

std::string_view lastColumns(std::string_view text, std::size_t columns) {
  std::size_t left = columnWidth(text);
  if (left <= columns) return text;
  while (!text.empty()) {
    const auto [code, length] = decodeCharacter(text);
    const std::size_t width = widthOf(code);
    if (left <= columns && width != 0) break;
    left -= width;
    text.remove_prefix(length);
  }
  return text;
}

}  // namespace pada
