// A text file in the sense of RM A.10: characters in lines, lines in pages.
//
// A line terminator is LF and a page terminator is an FF just after one. The end of the file implies all three.
// Nothing here locks or waits for input: `mutex` is for the caller, and a read that lacks input is undone.
#pragma once

#include <termios.h>

#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "runtime/library/lexeme.h"

namespace pada::library {

// Ada.Text_IO mirrors these three types.
enum class FileMode : std::uint8_t { kIn, kOut, kAppend };
enum class Counter : std::uint8_t { kColumn, kLine, kPage, kLineLength, kPageLength };
enum class Outcome : std::uint8_t {
  kDone,
  kNeedsInput,  // Nothing was consumed: wait for the descriptor and call again.
  kNotOpen,
  kAlreadyOpen,
  kNotReadable,
  kNotWritable,
  kNoSuchFile,
  kRefused,
  kDeviceFailed,
  kEndOfFile,
  kBadLayout,
};

struct TextPosition {
  std::int64_t column = 1;
  std::int64_t line = 1;
  std::int64_t page = 1;
};

class TextWriter {
 public:
  TextWriter() = default;
  // Without `buffered`, `finishOperation` hands everything to the system, so none of it can be late or lost.
  TextWriter(int descriptor, bool buffered) : descriptor_(descriptor), buffered_(buffered) {}

  void put(std::string_view text);
  Outcome putItem(std::string_view text);  // Moves to a new line sooner than split the text.
  void newLine();
  void newPage();
  Outcome setColumn(std::int64_t column);
  Outcome setLine(std::int64_t line);

  Outcome finishOperation();
  Outcome flush();

  TextPosition position;
  std::int64_t lineLength = 0;  // For both, zero is unbounded.
  std::int64_t pageLength = 0;

 private:
  void terminatePage();

  int descriptor_ = -1;
  bool buffered_ = false;
  std::string pending_;
};

class TextReader {
 public:
  TextReader() = default;
  explicit TextReader(int descriptor);

  // Runs `read`. If that wanted input which has not arrived, the file is put back as it was.
  template <typename Read>
  Outcome attempt(Read read) {
    discardConsumed();
    const Cursor start = cursor_;
    shortfall_ = Outcome::kDone;
    const Outcome outcome = read();
    if (shortfall_ == Outcome::kDone) {
      return outcome;
    }
    cursor_ = start;
    return shortfall_;
  }

  Outcome get(char& item);
  Outcome getImmediate(char& item);
  Outcome getLine(char* item, std::int32_t capacity, std::int32_t& length);
  Outcome measureLine(std::int32_t& length);  // Consumes nothing.
  Outcome getField(std::int32_t width, std::string& field);
  Outcome getLexeme(LexemeKind kind, std::string& lexeme);
  Outcome skipLine();
  Outcome skipPage();
  Outcome setColumn(std::int64_t column);
  Outcome setLine(std::int64_t line);

  int peek(std::size_t offset = 0);  // A character or kEndOfText.
  bool atEndOfLine();
  bool atEndOfPage();
  bool atEndOfFile();

  // Makes a terminal pass on each key at once and without echo, or puts it back. Other files are unaffected.
  void setImmediate(bool immediate);

  [[nodiscard]] const TextPosition& position() const { return cursor_.position; }

 private:
  struct Cursor {
    std::size_t offset = 0;
    TextPosition position;
  };

  void discardConsumed();
  void fill();
  char advance();
  bool isPageTerminator(std::size_t offset);

  int descriptor_ = -1;
  bool hasPages_ = false;  // Only a regular file has: elsewhere, looking past an LF would wait for another line.
  bool exhausted_ = false;
  Outcome shortfall_ = Outcome::kDone;
  std::string buffer_;
  Cursor cursor_;
  std::optional<termios> savedTerminal_;
};

struct TextFile {
  std::timed_mutex mutex;  // Guards all the rest, and is never held while waiting for input.
  int descriptor = -1;     // Negative when closed.
  FileMode mode = FileMode::kIn;
  bool isStandard = false;
  bool isTemporary = false;
  std::string name;
  std::string form;
  TextReader reader;
  TextWriter writer;
};

}  // namespace pada::library
