// The table of open files, and Ada.Text_IO's operations on them.
//
// Lock order: the table, then one file. A TextFile is reused but never freed, so a stale File_Type cannot dangle.
#include "runtime/library/text_io.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <cstdlib>
#include <deque>
#include <filesystem>
#include <limits>
#include <vector>

#include "runtime/library/number_format.h"
#include "runtime/process.h"

namespace pada::library {
namespace {

constexpr std::size_t kStandardFiles = 3;

void attach(TextFile& file, int descriptor, FileMode mode) {
  file.descriptor = descriptor;
  file.mode = mode;
  file.reader = TextReader(descriptor);
  file.writer = TextWriter(descriptor, !file.isStandard && isatty(descriptor) == 0);
}

// Ends the last line, as closing a file must (RM A.10.2). An empty file of the program's own gets one empty line.
Outcome finish(TextFile& file) {
  if (file.mode == FileMode::kIn) {
    file.reader.setImmediate(false);
    return Outcome::kDone;
  }
  const TextPosition& position = file.writer.position;
  const bool isEmpty = file.mode == FileMode::kOut && position.line == 1 && position.page == 1;
  if (position.column != 1 || (isEmpty && !file.isStandard)) {
    file.writer.newLine();
  }
  return file.writer.flush();
}

Outcome closeFile(TextFile& file, bool remove) {
  Outcome outcome = finish(file);
  if (!file.isStandard && close(file.descriptor) != 0) {
    outcome = Outcome::kDeviceFailed;
  }
  file.descriptor = -1;
  if ((remove || file.isTemporary) && unlink(file.name.c_str()) != 0) {
    outcome = Outcome::kRefused;
  }
  return outcome;
}

void finishAllFiles();

struct FileTable {
  FileTable() {
    constexpr std::array<const char*, kStandardFiles> kNames = {"*stdin", "*stdout", "*stderr"};
    for (std::size_t index = 0; index < kStandardFiles; ++index) {
      TextFile& file = files.emplace_back();
      file.isStandard = true;
      file.name = kNames[index];
      attach(file, static_cast<int>(index), index == 0 ? FileMode::kIn : FileMode::kOut);
      defaults[index] = defaults[kStandardFiles + index] = &file;
    }
    runtime::callBeforeExit(finishAllFiles);
  }

  TextFile& unusedFile() {
    if (closed.empty()) {
      return files.emplace_back();
    }
    TextFile& file = *closed.back();
    closed.pop_back();
    return file;
  }

  [[nodiscard]] bool isDefault(const TextFile* file) const {
    return std::ranges::find(defaults, file) != defaults.end();
  }

  std::mutex mutex;
  std::deque<TextFile> files;
  std::vector<TextFile*> closed;
  std::array<TextFile*, 2 * kStandardFiles> defaults{};
};

// Never destroyed: after a signal, tasks are still printing while the process exits.
FileTable& fileTable() {
  static auto* const table = new FileTable;
  return *table;
}

void visitOpenFilesAtExit(void (*visit)(TextFile&)) {
  // A task that is stuck writing to a full pipe must not keep an interrupted program alive.
  constexpr std::chrono::milliseconds kPatience{200};
  FileTable& table = fileTable();
  const std::lock_guard tableLock(table.mutex);
  for (TextFile& file : table.files) {
    const std::unique_lock lock(file.mutex, kPatience);
    if (lock.owns_lock() && file.descriptor >= 0) {
      visit(file);
      if (file.isTemporary) {
        unlink(file.name.c_str());
      }
    }
  }
}

void finishAllFiles() {
  visitOpenFilesAtExit([](TextFile& file) { finish(file); });
}

int openDescriptor(const std::string& name, FileMode mode, bool create) {
  constexpr mode_t kPermissions = 0666;
  int flags = O_CLOEXEC | (create ? O_CREAT | O_TRUNC : 0);
  switch (mode) {
    case FileMode::kIn: flags |= create ? O_RDWR : O_RDONLY; break;
    case FileMode::kOut: flags |= O_WRONLY | O_TRUNC; break;
    case FileMode::kAppend: flags |= O_WRONLY | O_APPEND; break;
  }
  return open(name.c_str(), flags, kPermissions);
}

int createTemporary(std::string& name) {
  std::error_code ignored;
  name = std::filesystem::temp_directory_path(ignored) / "pada-XXXXXX";
  return mkostemp(name.data(), O_CLOEXEC);
}

template <typename Operation>
Outcome withOpenFile(TextFile* file, Operation operation) {
  if (file == nullptr) {
    return Outcome::kNotOpen;
  }
  const std::lock_guard lock(file->mutex);
  return file->descriptor < 0 ? Outcome::kNotOpen : operation();
}

template <typename Write>
Outcome writeLocked(TextFile& file, Write write) {
  if (file.mode == FileMode::kIn) {
    return Outcome::kNotWritable;
  }
  const Outcome outcome = write(file.writer);
  return outcome == Outcome::kDone ? file.writer.finishOperation() : outcome;
}

template <typename Read>
Outcome readLocked(TextFile& file, Read read) {
  if (file.mode != FileMode::kIn) {
    return Outcome::kNotReadable;
  }
  file.reader.setImmediate(false);
  return file.reader.attempt([&] { return read(file.reader); });
}

template <typename Write>
Outcome writing(TextFile* file, Write write) {
  return withOpenFile(file, [&] { return writeLocked(*file, write); });
}

template <typename Read>
Outcome reading(TextFile* file, Read read) {
  return withOpenFile(file, [&] { return readLocked(*file, read); });
}

Outcome moveWriter(TextWriter& writer, Motion motion, std::int32_t amount) {
  switch (motion) {
    case Motion::kNewPage: writer.newPage(); break;
    case Motion::kFlush: return writer.flush();
    case Motion::kSetLineLength: writer.lineLength = amount; break;
    case Motion::kSetPageLength: writer.pageLength = amount; break;
    case Motion::kSetColumn: return writer.setColumn(amount);
    case Motion::kSetLine: return writer.setLine(amount);
    case Motion::kSkipLine:
    case Motion::kSkipPage: return Outcome::kNotReadable;
  }
  return Outcome::kDone;
}

Outcome moveReader(TextReader& reader, Motion motion, std::int32_t amount) {
  switch (motion) {
    case Motion::kSkipLine: return reader.skipLine();
    case Motion::kSkipPage: return reader.skipPage();
    case Motion::kSetColumn: return reader.setColumn(amount);
    case Motion::kSetLine: return reader.setLine(amount);
    default: return Outcome::kNotWritable;
  }
}

std::int32_t storeItem(char* item, const std::string& text) {
  return std::ssize(text) > kMaxItemLength ? 0 : static_cast<std::int32_t>(text.copy(item, text.size()));
}

}  // namespace

void flushTextFiles() {
  visitOpenFilesAtExit([](TextFile& file) {
    file.reader.setImmediate(false);
    file.writer.flush();
  });
}

Outcome pada_text_open(TextFile** file, FileMode mode, bool create, const char* name, std::int32_t nameLength,
                       const char* form, std::int32_t formLength, std::int32_t* error) {
  if (pada_text_is_open(*file)) {
    return Outcome::kAlreadyOpen;
  }
  std::string path(name, nameLength);
  const bool isTemporary = create && path.empty();
  const int descriptor = isTemporary ? createTemporary(path) : openDescriptor(path, mode, create);
  if (descriptor < 0) {
    *error = errno;
    return errno == ENOENT || errno == ENOTDIR || errno == ENAMETOOLONG ? Outcome::kNoSuchFile : Outcome::kRefused;
  }
  FileTable& table = fileTable();
  const std::lock_guard tableLock(table.mutex);
  TextFile& opened = table.unusedFile();
  const std::lock_guard lock(opened.mutex);
  std::error_code ignored;
  opened.name = std::filesystem::absolute(path, ignored);
  opened.form.assign(form, formLength);
  opened.isTemporary = isTemporary;
  attach(opened, descriptor, mode);
  *file = &opened;
  return Outcome::kDone;
}

Outcome pada_text_close(TextFile** file, bool remove) {
  const Outcome outcome = withOpenFile(*file, [&] { return closeFile(**file, remove); });
  FileTable& table = fileTable();
  const std::lock_guard tableLock(table.mutex);
  if (outcome != Outcome::kNotOpen && !table.isDefault(*file)) {
    table.closed.push_back(*file);
  }
  *file = nullptr;
  return outcome;
}

Outcome pada_text_reset(TextFile* file, FileMode mode) {
  FileTable& table = fileTable();
  std::unique_lock tableLock(table.mutex);
  const bool isDefault = table.isDefault(file);
  tableLock.unlock();
  return withOpenFile(file, [&] {
    if (isDefault && (mode == FileMode::kIn) != (file->mode == FileMode::kIn)) {
      return mode == FileMode::kIn ? Outcome::kNotReadable : Outcome::kNotWritable;
    }
    if (file->isStandard) {
      return Outcome::kRefused;
    }
    const Outcome outcome = finish(*file);
    const int descriptor = openDescriptor(file->name, mode, false);
    if (descriptor < 0) {
      return Outcome::kRefused;
    }
    close(file->descriptor);
    attach(*file, descriptor, mode);
    return outcome;
  });
}

bool pada_text_is_open(TextFile* file) { return pada_text_descriptor(file) >= 0; }

Outcome pada_text_describe(TextFile* file, FileMode* mode, const char** name, const char** form) {
  return withOpenFile(file, [&] {
    *mode = file->mode;
    *name = file->name.c_str();
    *form = file->form.c_str();
    return Outcome::kDone;
  });
}

std::int32_t pada_text_descriptor(TextFile* file) {
  if (file == nullptr) {
    return -1;
  }
  const std::lock_guard lock(file->mutex);
  return file->descriptor;
}

TextFile* const* pada_text_default(DefaultFile which) { return &fileTable().defaults[static_cast<std::size_t>(which)]; }

Outcome pada_text_set_default(DefaultFile which, TextFile* file) {
  const auto checkOnly = [](const auto&) { return Outcome::kDone; };
  const Outcome outcome = which == DefaultFile::kCurrentIn ? reading(file, checkOnly) : writing(file, checkOnly);
  if (outcome == Outcome::kDone) {
    FileTable& table = fileTable();
    const std::lock_guard tableLock(table.mutex);
    table.defaults[static_cast<std::size_t>(which)] = file;
  }
  return outcome;
}

Outcome pada_text_move(TextFile* file, Motion motion, std::int32_t amount) {
  return withOpenFile(file, [&] {
    if (file->mode == FileMode::kIn) {
      return readLocked(*file, [&](TextReader& reader) { return moveReader(reader, motion, amount); });
    }
    return writeLocked(*file, [&](TextWriter& writer) { return moveWriter(writer, motion, amount); });
  });
}

Outcome pada_text_counter(TextFile* file, Counter counter, std::int32_t* value) {
  return withOpenFile(file, [&] {
    const bool isInput = file->mode == FileMode::kIn;
    if (isInput && counter >= Counter::kLineLength) {
      return Outcome::kNotWritable;
    }
    const TextPosition& position = isInput ? file->reader.position() : file->writer.position;
    const std::array counters = {position.column, position.line, position.page, file->writer.lineLength,
                                 file->writer.pageLength};
    const std::int64_t wanted = counters[static_cast<std::size_t>(counter)];
    *value = static_cast<std::int32_t>(wanted);
    return wanted > std::numeric_limits<std::int32_t>::max() ? Outcome::kBadLayout : Outcome::kDone;
  });
}

Outcome pada_text_at_end(TextFile* file, Boundary boundary, bool* atEnd) {
  return reading(file, [&](TextReader& reader) {
    switch (boundary) {
      case Boundary::kLine: *atEnd = reader.atEndOfLine(); break;
      case Boundary::kPage: *atEnd = reader.atEndOfPage(); break;
      case Boundary::kFile: *atEnd = reader.atEndOfFile(); break;
    }
    return Outcome::kDone;
  });
}

Outcome pada_text_put(TextFile* file, const char* text, std::int32_t length, std::int32_t newLines) {
  return writing(file, [&](TextWriter& writer) {
    writer.put(std::string_view(text, length));
    for (std::int32_t count = 0; count < newLines; ++count) {
      writer.newLine();
    }
    return Outcome::kDone;
  });
}

Outcome pada_text_get(TextFile* file, char* item) {
  return reading(file, [&](TextReader& reader) { return reader.get(*item); });
}

Outcome pada_text_get_immediate(TextFile* file, bool willWait, char* item) {
  return withOpenFile(file, [&] {
    if (file->mode != FileMode::kIn) {
      return Outcome::kNotReadable;
    }
    TextReader& reader = file->reader;
    reader.setImmediate(true);
    const Outcome outcome = reader.attempt([&] { return reader.getImmediate(*item); });
    reader.setImmediate(willWait && outcome == Outcome::kNeedsInput);
    return outcome;
  });
}

Outcome pada_text_look_ahead(TextFile* file, char* item, bool* endOfLine) {
  return reading(file, [&](TextReader& reader) {
    *endOfLine = reader.atEndOfLine();
    *item = *endOfLine ? '\0' : static_cast<char>(reader.peek());
    return Outcome::kDone;
  });
}

Outcome pada_text_get_line(TextFile* file, char* item, std::int32_t capacity, std::int32_t* length) {
  return reading(file, [&](TextReader& reader) { return reader.getLine(item, capacity, *length); });
}

Outcome pada_text_measure_line(TextFile* file, std::int32_t* length) {
  return reading(file, [&](TextReader& reader) { return reader.measureLine(*length); });
}

Outcome pada_text_put_item(TextFile* file, const char* text, std::int32_t length, std::int32_t width) {
  std::string item(text, length);
  item.insert(width < 0 ? item.size() : 0, std::max(std::abs(width) - length, 0), ' ');
  return writing(file, [&](TextWriter& writer) { return writer.putItem(item); });
}

Outcome pada_text_get_item(TextFile* file, LexemeKind kind, std::int32_t width, char* item, std::int32_t* length) {
  return reading(file, [&](TextReader& reader) {
    std::string text;
    const Outcome outcome = width == 0 ? reader.getLexeme(kind, text) : reader.getField(width, text);
    std::ranges::replace(text, '\t', ' ');
    *length = storeItem(item, text);
    return outcome;
  });
}

void pada_text_find_item(const char* text, std::int32_t length, LexemeKind kind, std::int32_t* start,
                         std::int32_t* end) {
  *start = static_cast<std::int32_t>(std::find_if_not(text, text + length, isBlank) - text);
  const std::string_view rest(text + *start, length - *start);
  const auto lookahead = [&](std::size_t offset) {
    return offset < rest.size() ? static_cast<unsigned char>(rest[offset]) : kEndOfText;
  };
  *end = *start + static_cast<std::int32_t>(lexemeLength(kind, lookahead));
}

std::int32_t pada_text_format_integer(char* item, std::int64_t value, std::int32_t base) {
  return storeItem(item, formatInteger(value < 0, magnitudeOf(value), base));
}

std::int32_t pada_text_format_unsigned(char* item, std::uint64_t value, std::int32_t base) {
  return storeItem(item, formatInteger(false, value, base));
}

std::int32_t pada_text_format_float(char* item, double value, std::int32_t digits, std::int32_t fore, std::int32_t aft,
                                    std::int32_t exp) {
  return storeItem(item, formatFloat(value, digits, {.fore = fore, .aft = aft, .exp = exp}));
}

std::int32_t pada_text_format_fixed(char* item, std::int64_t count, double small, std::int32_t fore, std::int32_t aft,
                                    std::int32_t exp) {
  return storeItem(item, formatFixed(count, recoverSmall(small), {.fore = fore, .aft = aft, .exp = exp}));
}

}  // namespace pada::library
