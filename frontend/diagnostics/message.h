// A diagnostic as plain data, which outlives the source that it is about.
//
// Paths and texts are bytes as the user gave them, in any encoding.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "frontend/source.h"

namespace pada {

enum class Severity : std::uint8_t { kError, kWarning };

std::string_view nameOf(Severity severity);

// A line of source in three pieces. Where a long line has been cut, it has "...".
struct Excerpt {
  std::string before;
  std::string marked;
  std::string after;
};

struct Place {
  std::string file;
  std::uint32_t line = 0;  // From 1, as is the column.
  std::uint32_t column = 0;
  Excerpt excerpt;
};

struct Remark {
  std::optional<Place> place;  // None for what is about the command or the whole program.
  std::string text;
};

// Its size is bounded, however long the line and the text are.
Remark remarkAt(Span span, std::string_view text);

struct Message {
  std::string_view name;  // From names.h.
  Severity severity = Severity::kError;
  Remark remark;
  std::vector<Remark> notes;
};

}  // namespace pada
