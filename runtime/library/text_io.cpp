// Ada.Text_IO's operations on files.
#include "runtime/library/text_io.h"

#include <fcntl.h>
#include <stdio_ext.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <limits>
#include <mutex>

#include "runtime/exit.h"
#include "runtime/kernel/blocking.h"
#include "runtime/library/file_table.h"
#include "runtime/library/number_format.h"
#include "support/check.h"

namespace pada::library {
namespace {

int openDescriptor(const std::string& name, FileMode mode, bool create) {
  constexpr mode_t kPermissions = 0666;
  int flags = O_CLOEXEC | (create ? O_CREAT | O_TRUNC : 0);
  switch (mode) {
    case FileMode::kIn: flags |= create ? O_RDWR : O_RDONLY; break;
    case FileMode::kOut: flags |= O_WRONLY | O_TRUNC; break;
    case FileMode::kAppend: flags |= O_WRONLY | O_APPEND; break;
  }
  return kernel::callBlocking(kernel::systemCalls.open, [&] { return open(name.c_str(), flags, kPermissions); });
}

int createTemporary(std::string& name) {
  std::error_code ignored;
  name = std::filesystem::absolute(std::filesystem::temp_directory_path(ignored) / "pada-XXXXXX", ignored);
  return mkostemp(name.data(), O_CLOEXEC);
}

template <typename Operation>
Outcome unlessMemoryRunsOut(Operation operation) {
  try {
    return operation();
  } catch (const std::bad_alloc&) {
    return Outcome::kNoMemory;
  }
}

template <typename Operation>
Outcome withOpenFile(TextFile* file, Operation operation) {
  if (file == nullptr) {
    return Outcome::kNotOpen;
  }
  std::unique_lock lock(file->mutex);
  const Outcome outcome = file->descriptor < 0 ? Outcome::kNotOpen : unlessMemoryRunsOut(operation);
  lock.unlock();
  if (isDeviceFailure(outcome)) {
    runtime::stopIfEnding();
  }
  return outcome;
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
  const Outcome outcome = file.reader.attempt([&] { return read(file.reader); });
  if (outcome == Outcome::kNeedsInput && file.isStandard && __fpending(stdout) != 0) {
    kernel::callBlocking(kernel::systemCalls.write, [] { return std::fflush(stdout); });  // It may be a prompt.
  }
  return outcome;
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

std::size_t placeAmongDefaults(DefaultFile which) { return (isCurrent(which) ? kStandardFiles : 0) + streamOf(which); }

std::int64_t valueOf(Counter counter, const TextFile& file) {
  const TextPosition& position = file.mode == FileMode::kIn ? file.reader.position() : file.writer.position;
  switch (counter) {
    case Counter::kColumn: return position.column;
    case Counter::kLine: return position.line;
    case Counter::kPage: return position.page;
    case Counter::kLineLength: return file.writer.lineLength;
    case Counter::kPageLength: return file.writer.pageLength;
  }
  failInternally("unknown counter");
}

// All that needs memory comes before the file is opened, but for a temporary file's name.
Outcome openFile(TextFile** file, FileMode mode, bool create, std::string path, std::string form, std::int32_t* error) {
  std::error_code ignored;
  std::string fullName = std::filesystem::absolute(path, ignored);
  TextFile& opened = FileTable::instance().takeUnused();
  const bool isTemporary = create && path.empty();
  const int descriptor = isTemporary ? createTemporary(fullName) : openDescriptor(path, mode, create);
  if (descriptor < 0) {
    *error = errno;
    FileTable::instance().giveBack(opened);
    return *error == ENOENT || *error == ENOTDIR || *error == ENAMETOOLONG ? Outcome::kNoSuchFile : Outcome::kRefused;
  }
  const std::lock_guard lock(opened.mutex);
  opened.name = std::move(fullName);
  opened.form = std::move(form);
  opened.isTemporary = isTemporary;
  attach(opened, descriptor, mode);
  *file = &opened;
  return Outcome::kDone;
}

}  // namespace

Outcome pada_text_open(TextFile** file, FileMode mode, bool create, const char* name, std::int32_t nameLength,
                       const char* form, std::int32_t formLength, std::int32_t* error) {
  if (pada_text_is_open(*file)) {
    return Outcome::kAlreadyOpen;
  }
  return unlessMemoryRunsOut([&] {
    return openFile(file, mode, create, std::string(name, nameLength), std::string(form, formLength), error);
  });
}

Outcome pada_text_close(TextFile** file, bool remove) {
  const Outcome outcome = withOpenFile(*file, [&] { return closeFile(**file, remove); });
  if (outcome != Outcome::kNotOpen) {
    FileTable::instance().giveBack(**file);
  }
  *file = nullptr;
  return outcome;
}

Outcome pada_text_reset(TextFile* file, FileMode mode) {
  const bool isDefault = FileTable::instance().isDefault(file);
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
    kernel::releaseReaders(file->descriptor);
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

TextFile* const* pada_text_default(DefaultFile which) {
  return FileTable::instance().defaultAt(placeAmongDefaults(which));
}

Outcome pada_text_set_default(DefaultFile which, TextFile* file) {
  const auto checkOnly = [](const auto&) { return Outcome::kDone; };
  const Outcome outcome = which == DefaultFile::kCurrentIn ? reading(file, checkOnly) : writing(file, checkOnly);
  if (outcome == Outcome::kDone) {
    FileTable::instance().setDefault(placeAmongDefaults(which), file);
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
    if (isInput && (counter == Counter::kLineLength || counter == Counter::kPageLength)) {
      return Outcome::kNotWritable;
    }
    const std::int64_t wanted = valueOf(counter, *file);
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

Outcome pada_text_get_immediate(TextFile* file, char* item) {
  return reading(file, [&](TextReader& reader) {
    reader.beginImmediate();
    const Outcome outcome = reader.attempt([&] { return reader.getImmediate(*item); });
    reader.endImmediate();
    return outcome;
  });
}

// The key is taken into the buffer before the terminal goes back to waiting for whole lines.
abi::Status pada_text_await_key(abi::Task* self, TextFile* file) {
  int descriptor = -1;
  reading(file, [&](TextReader& reader) {
    reader.beginImmediate();
    descriptor = file->descriptor;
    return Outcome::kDone;
  });
  const abi::Status status = abi::pada_await_input(self, descriptor);
  reading(file, [&](TextReader& reader) {
    reader.attempt([&] { return reader.peek() == kEndOfText ? Outcome::kEndOfFile : Outcome::kDone; });
    reader.endImmediate();
    return Outcome::kDone;
  });
  return status;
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
  return writing(file, [&](TextWriter& writer) {
    std::string item(text, length);
    item.insert(width < 0 ? item.size() : 0, std::max(std::abs(width) - length, 0), ' ');
    return writer.putItem(item);
  });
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
