// Brings a saved file to bytes that the lexer can read, and maps offsets to lines and columns.
#include "frontend/source.h"

#include <algorithm>
#include <bit>
#include <optional>
#include <utility>

#include "support/unicode.h"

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

}  // namespace

SourceFile::SourceFile(std::string path, std::string bytes) : path_(std::move(path)), text_(std::move(bytes)) {
  if (const auto order = utf16ByteOrder(text_)) text_ = utf16ToUtf8(text_, *order);
  if (text_.starts_with("\xEF\xBB\xBF")) text_.erase(0, 3);
  const std::size_t controlZ = text_.find('\x1A', text_.find_last_not_of("\x1A\r\n") + 1);
  if (controlZ != std::string::npos) text_.resize(controlZ);

  lineStarts_.push_back(0);
  for (std::uint32_t offset = 0; offset < text_.size(); ++offset) {
    if (text_[offset] == '\n' || (text_[offset] == '\r' && text_[offset + 1] != '\n')) {
      lineStarts_.push_back(offset + 1);
    }
  }
}

std::uint32_t SourceFile::lineOf(std::uint32_t offset) const {
  return std::ranges::upper_bound(lineStarts_, offset) - lineStarts_.begin();
}

std::uint32_t SourceFile::columnOf(std::uint32_t offset) const {
  // Columns count characters. Far along a line they count bytes, so that a program on one line compiles in linear time.
  constexpr std::uint32_t kExactColumns = 1000;
  std::uint32_t position = lineStarts_[lineOf(offset) - 1];
  std::uint32_t column = 1;
  for (; position < offset && column < kExactColumns; ++column) {
    position +=
        static_cast<unsigned char>(text_[position]) < 0x80 ? 1 : decodeCharacter(text().substr(position)).length;
  }
  return column + (offset - std::min(position, offset));
}

std::string_view SourceFile::lineText(std::uint32_t line) const {
  const std::size_t start = lineStarts_[line - 1];
  const std::size_t end = line < lineStarts_.size() ? lineStarts_[line] : text_.size();
  const std::string_view withTerminator = text().substr(start, end - start);
  return withTerminator.substr(0, withTerminator.find_last_not_of("\r\n") + 1);
}

}  // namespace pada
