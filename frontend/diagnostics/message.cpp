#include "frontend/diagnostics/message.h"

#include <algorithm>

namespace pada {
namespace {

// A longer line is cut to this many bytes around the caret.
constexpr std::size_t kExcerptBytes = 160;
constexpr std::size_t kTextBytes = 1000;

// Moves `offset` back to the start of the UTF-8 sequence that it may be in.
std::size_t characterStart(std::string_view text, std::size_t offset) {
  if (offset >= text.size()) return text.size();
  for (int step = 0; step < 3 && offset > 0 && (text[offset] & 0xC0) == 0x80; ++step) --offset;
  return offset;
}

Excerpt excerptOf(Span span) {
  const std::string_view line = span.file->lineText(span.file->lineOf(span.offset));
  const std::size_t caret = std::min<std::size_t>(span.file->text().data() + span.offset - line.data(), line.size());
  const bool cutsStart = line.size() > kExcerptBytes && caret > kExcerptBytes / 2;
  const std::size_t first = cutsStart ? characterStart(line, caret - kExcerptBytes / 2) : 0;
  const std::size_t last = characterStart(line, first + kExcerptBytes);
  const std::size_t markEnd = std::min(caret + span.length, last);

  Excerpt excerpt;
  if (cutsStart) excerpt.before = "...";
  excerpt.before += line.substr(first, caret - first);
  excerpt.marked = line.substr(caret, markEnd - caret);
  excerpt.after = line.substr(markEnd, last - markEnd);
  if (last < line.size()) excerpt.after += "...";
  return excerpt;
}

}  // namespace

std::string_view nameOf(Severity severity) { return severity == Severity::kError ? "error" : "warning"; }

Remark remarkAt(Span span, std::string_view text) {
  Remark remark{.text = std::string(text.substr(0, characterStart(text, kTextBytes)))};
  if (text.size() > kTextBytes) remark.text += "...";
  if (span.file != nullptr) {
    remark.place = Place{.file = span.file->path(),
                         .line = span.file->lineOf(span.offset),
                         .column = span.file->columnOf(span.offset),
                         .excerpt = excerptOf(span)};
  }
  return remark;
}

}  // namespace pada
