// Source text and positions in it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace pada {

class SourceFile {
 public:
  // `bytes` is the file as saved. UTF-16 is converted to UTF-8; a byte order mark and a closing Ctrl-Z are dropped.
  SourceFile(std::string path, std::string bytes);

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::string_view text() const { return text_; }
  // Lines and columns count from 1.
  [[nodiscard]] std::uint32_t lineOf(std::uint32_t offset) const;
  [[nodiscard]] std::uint32_t columnOf(std::uint32_t offset) const;
  [[nodiscard]] std::string_view lineText(std::uint32_t line) const;

 private:
  std::string path_;
  std::string text_;
  std::vector<std::uint32_t> lineStarts_;
};

struct Span {
  const SourceFile* file = nullptr;  // Null for what the language predefines.
  std::uint32_t offset = 0;
  std::uint32_t length = 0;

  [[nodiscard]] std::string_view text() const { return file != nullptr ? file->text().substr(offset, length) : ""; }
  bool operator==(const Span&) const = default;
};

}  // namespace pada
