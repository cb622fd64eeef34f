// A text file in the sense of RM A.10: characters in lines, lines in pages.
//
// A line terminator is LF and a page terminator is an FF just after one. The end of the file implies all three.
// Nothing here locks or waits for input: `mutex` is for the caller, and a read that lacks input is undone.
#pragma once

#include <termios.h>

#include <array>
#include <atomic>
#include <cstdint>
#include <new>
#include <optional>
#include <string>
#include <string_view>

#include "runtime/kernel/sleeping_lock.h"
#include "runtime/library/lexeme.h"

namespace pada::library {

// Ada.Text_IO mirrors these three types and the constant.
enum class FileMode : std::uint8_t { kIn = 0, kOut = 1, kAppend = 2 };
enum class Counter : std::uint8_t { kColumn = 0, kLine = 1, kPage = 2, kLineLength = 3, kPageLength = 4 };
enum class Outcome : std::uint8_t {
  kDone = 0,
  kNeedsInput = 1,  // Nothing was consumed: wait for the descriptor and call again.
  kNotOpen = 2,
  kAlreadyOpen = 3,
  kNotReadable = 4,
  kNotWritable = 5,
  kNoSuchFile = 6,
  kRefused = 7,
  kEndOfFile = 8,
  kBadLayout = 9,
  kNoMemory = 10,
};

// The failure of a device has no name. Its code is this plus the system's error number.
inline constexpr int kDeviceFailureBase = 11;

Outcome deviceFailure(int error);
inline int errorNumberOf(Outcome failure) { return static_cast<int>(failure) - kDeviceFailureBase; }
inline bool isDeviceFailure(Outcome outcome) { return errorNumberOf(outcome) >= 0; }

inline constexpr std::size_t kBlockSize = std::size_t{16} * 1024;

struct TextPosition {
  std::int64_t column = 1;
  std::int64_t line = 1;
  std::int64_t page = 1;
};

class TextWriter {
 public:
  // Without `buffered`, `finishOperation` hands everything to the system, so none of it can be late or lost. With
  // `followsC`, whatever C's standard output holds is written first.
  struct Manner {
    bool buffered = false;
    bool followsC = false;
  };

  void attach(int descriptor, Manner manner);

  void put(std::string_view text);
  Outcome putItem(std::string_view text);  // Moves to a new line sooner than split the text.
  void newLine();
  void newPage();
  Outcome setColumn(std::int64_t column);
  Outcome setLine(std::int64_t line);

  // These report any write that has failed since the last of them.
  Outcome finishOperation();
  Outcome flush();
  [[nodiscard]] bool hasFailed() const { return hasFailed_; }  // The last write did.

  TextPosition position;
  std::int64_t lineLength = 0;  // For both, zero is unbounded.
  std::int64_t pageLength = 0;

 private:
  void terminatePage();
  void append(std::string_view text);
  void writePending();

  int descriptor_ = -1;
  Manner manner_;
  bool hasFailed_ = false;
  Outcome unreported_ = Outcome::kDone;
  std::size_t pendingSize_ = 0;
  std::array<char, kBlockSize> pending_;  // In place, so that output needs no memory.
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
    try {
      const Outcome outcome = read();
      if (shortfall_ == Outcome::kDone) {
        return outcome;
      }
    } catch (const std::bad_alloc&) {
      shortfall_ = Outcome::kNoMemory;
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

  // Between these two, which nest, a terminal passes on each key at once and without echo. Other files are unaffected.
  void beginImmediate();
  void endImmediate();
  void restoreTerminal();

  [[nodiscard]] const TextPosition& position() const { return cursor_.position; }

 private:
  struct Cursor {
    std::size_t offset = 0;
    TextPosition position;
  };

  void discardConsumed();
  void fill();
  std::size_t restOfLine();
  char advance();
  bool isPageTerminator(std::size_t offset);

  int descriptor_ = -1;
  bool hasPages_ = false;  // Only a regular file has: elsewhere, looking past an LF would wait for another line.
  bool exhausted_ = false;
  Outcome shortfall_ = Outcome::kDone;
  std::string buffer_;
  Cursor cursor_;
  std::size_t searchedFrom_ = 0;  // No line ends between these offsets, so a long one is not searched at each attempt.
  std::size_t searchedTo_ = 0;
  std::uint32_t immediateReaders_ = 0;
  std::optional<termios> savedTerminal_;
};

struct TextFile {
  std::atomic<bool> isRegular = false;  // No write to it blocks for long.
  // Guards all the rest, and is never held while waiting for input.
  kernel::SleepingLock<kernel::rank::kTextFile> mutex;

  int descriptor = -1;  // Negative when closed.
  FileMode mode = FileMode::kIn;
  bool isStandard = false;
  bool isTemporary = false;
  std::string name;
  std::string form;
  TextReader reader;
  TextWriter writer;
};

}  // namespace pada::library
