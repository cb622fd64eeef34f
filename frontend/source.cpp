// Brings a saved file to bytes that the lexer can read, and maps offsets to lines and columns.
#include "frontend/source.h"

#include <algorithm>
#include <utility>

#include "support/unicode.h"

namespace pada {

SourceFile::SourceFile(std::string path, std::string bytes)
    : path_(std::move(path)), text_(utf16ToUtf8IfNeeded(std::move(bytes))) {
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
