// What Ada.Text_IO imports. A null file is a closed one.
//
// Each call is indivisible, so a Put_Line is never torn. None is potentially blocking in the manual's sense, so output
// works in a protected action, and one that is stuck in the system holds up only those that use the same file.
#pragma once

#include <cstdint>

#include "runtime/abi.h"
#include "runtime/library/text_file.h"

namespace pada::library {

// Ada.Text_IO mirrors these three types and the constant.
enum class DefaultFile : std::uint8_t {
  kStandardIn = 0,
  kStandardOut = 1,
  kStandardError = 2,
  kCurrentIn = 3,
  kCurrentOut = 4,
  kCurrentError = 5
};
enum class Motion : std::uint8_t {
  kNewPage = 0,
  kFlush = 1,
  kSetLineLength = 2,
  kSetPageLength = 3,
  kSkipLine = 4,
  kSkipPage = 5,
  kSetColumn = 6,
  kSetLine = 7
};
enum class Boundary : std::uint8_t { kLine = 0, kPage = 1, kFile = 2 };
inline constexpr std::int32_t kMaxItemLength = 1024;

constexpr bool isCurrent(DefaultFile which) {
  return which == DefaultFile::kCurrentIn || which == DefaultFile::kCurrentOut || which == DefaultFile::kCurrentError;
}

// The descriptor of the standard file that it is, or that it starts as.
constexpr std::size_t streamOf(DefaultFile which) {
  if (which == DefaultFile::kStandardIn || which == DefaultFile::kCurrentIn) {
    return 0;
  }
  return which == DefaultFile::kStandardOut || which == DefaultFile::kCurrentOut ? 1 : 2;
}

extern "C" {

// ---- File management (RM A.8.2, A.10.3)

// An empty name with `create` makes a temporary file. After a failure `error` is the system's error number.
Outcome pada_text_open(TextFile** file, FileMode mode, bool create, const char* name, std::int32_t nameLength,
                       const char* form, std::int32_t formLength, std::int32_t* error);
Outcome pada_text_close(TextFile** file, bool remove);
Outcome pada_text_reset(TextFile* file, FileMode mode);
bool pada_text_is_open(TextFile* file);
Outcome pada_text_describe(TextFile* file, FileMode* mode, const char** name, const char** form);
std::int32_t pada_text_descriptor(TextFile* file);
TextFile* const* pada_text_default(DefaultFile which);
Outcome pada_text_set_default(DefaultFile which, TextFile* file);

// ---- Columns, lines and pages (RM A.10.4, A.10.5)

Outcome pada_text_move(TextFile* file, Motion motion, std::int32_t amount);
Outcome pada_text_counter(TextFile* file, Counter counter, std::int32_t* value);
Outcome pada_text_at_end(TextFile* file, Boundary boundary, bool* atEnd);

// ---- Characters and strings (RM A.10.7)

Outcome pada_text_put(TextFile* file, const char* text, std::int32_t length, std::int32_t newLines);
Outcome pada_text_get(TextFile* file, char* item);
Outcome pada_text_get_immediate(TextFile* file, char* item);
abi::Status pada_text_await_key(abi::Task* self, TextFile* file);  // However it ends, the terminal is restored.
Outcome pada_text_look_ahead(TextFile* file, char* item, bool* endOfLine);
Outcome pada_text_get_line(TextFile* file, char* item, std::int32_t capacity, std::int32_t* length);
Outcome pada_text_measure_line(TextFile* file, std::int32_t* length);

// ---- Numbers and enumeration values (RM A.10.8 to A.10.10). An `item` holds kMaxItemLength characters.

// Pads to `width`: on the left, or on the right if the width is negative.
Outcome pada_text_put_item(TextFile* file, const char* text, std::int32_t length, std::int32_t width);
// Reads `width` characters, or a lexical element if the width is zero. One that does not fit comes back empty.
Outcome pada_text_get_item(TextFile* file, LexemeKind kind, std::int32_t width, char* item, std::int32_t* length);
// The element's offsets after any leading blanks. `start` is `length` if there is nothing else.
void pada_text_find_item(const char* text, std::int32_t length, LexemeKind kind, std::int32_t* start,
                         std::int32_t* end);

std::int32_t pada_text_format_integer(char* item, std::int64_t value, std::int32_t base);
std::int32_t pada_text_format_unsigned(char* item, std::uint64_t value, std::int32_t base);
std::int32_t pada_text_format_float(char* item, double value, std::int32_t digits, std::int32_t fore, std::int32_t aft,
                                    std::int32_t exp);
std::int32_t pada_text_format_fixed(char* item, std::int64_t count, double small, std::int32_t fore, std::int32_t aft,
                                    std::int32_t exp);

}  // extern "C"
}  // namespace pada::library
