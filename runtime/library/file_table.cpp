#include "runtime/library/file_table.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <climits>
#include <cstdio>
#include <mutex>
#include <utility>

#include "runtime/kernel/blocking.h"
#include "runtime/kernel/system.h"
#include "runtime/process.h"

namespace pada::library {
namespace {

using kernel::Nanoseconds;

// For a task that is in the middle of an operation. On a pipe it may never finish, and must not keep the process alive.
constexpr Nanoseconds kPatienceWithDevices = 200 * kernel::kMillisecond;
constexpr Nanoseconds kPatienceWithRegularFiles = 5 * kernel::kSecond;

bool sharesStandardOutput(const struct stat& status) {
  struct stat output{};
  return fstat(STDOUT_FILENO, &output) == 0 && output.st_dev == status.st_dev && output.st_ino == status.st_ino;
}

bool becomesFreeBy(TextFile& file, Nanoseconds deadline) {
  while (!file.mutex.isFree()) {
    if (kernel::readClock(CLOCK_MONOTONIC) >= deadline) {
      return false;
    }
    kernel::sleepFor(100 * kernel::kMicrosecond);
  }
  return true;
}

void reportFailure(const TextFile& file, Outcome failure) {
  std::array<char, PATH_MAX> quoted{};
  std::snprintf(quoted.data(), quoted.size(), "'%s'", file.name.c_str());
  const char* standardName = file.descriptor == STDERR_FILENO ? "standard error" : "standard output";
  runtime::reportLostOutput(file.isStandard ? standardName : quoted.data(), errorNumberOf(failure));
}

void finishForGood(TextFile& file, bool endsLines) {
  file.reader.restoreTerminal();
  if (const Outcome outcome = endsLines ? finish(file) : file.writer.flush(); isDeviceFailure(outcome)) {
    reportFailure(file, outcome);
  }
  if (file.isTemporary && !runtime::isForkedChild()) {
    unlink(file.name.c_str());
  }
}

}  // namespace

void attach(TextFile& file, int descriptor, FileMode mode) {
  struct stat status{};
  const bool isKnown = fstat(descriptor, &status) == 0;
  file.isRegular = isKnown && S_ISREG(status.st_mode);
  file.descriptor = descriptor;
  file.mode = mode;
  file.reader = TextReader(descriptor);
  file.writer.attach(descriptor, {.buffered = !file.isStandard && isatty(descriptor) == 0,
                                  .followsC = file.isStandard && isKnown && sharesStandardOutput(status)});
}

// An empty file of the program's own gets one empty line. A program that has been told of a failure is not told again.
Outcome finish(TextFile& file) {
  if (file.mode == FileMode::kIn) {
    file.reader.restoreTerminal();
    return Outcome::kDone;
  }
  const TextPosition& position = file.writer.position;
  const bool isEmpty = file.mode == FileMode::kOut && position.line == 1 && position.page == 1;
  const bool lacksTerminator = position.column != 1 || (isEmpty && !file.isStandard);
  if (lacksTerminator && !(file.isStandard && file.writer.hasFailed())) {
    file.writer.newLine();
  }
  return file.writer.flush();
}

Outcome closeFile(TextFile& file, bool remove) {
  Outcome outcome = finish(file);
  if (!file.isStandard &&
      kernel::callBlocking(kernel::systemCalls.close, [&] { return close(file.descriptor); }) != 0) {
    outcome = deviceFailure(errno);
  }
  kernel::releaseReaders(std::exchange(file.descriptor, -1));
  if ((remove || file.isTemporary) && unlink(file.name.c_str()) != 0) {
    outcome = Outcome::kRefused;
  }
  return outcome;
}

FileTable::FileTable() {
  constexpr std::array<const char*, kStandardFiles> kNames = {"*stdin", "*stdout", "*stderr"};
  for (std::size_t index = 0; index < kStandardFiles; ++index) {
    TextFile& file = standard_[index];
    file.isStandard = true;
    file.name = kNames[index];
    attach(file, static_cast<int>(index), index == 0 ? FileMode::kIn : FileMode::kOut);
    defaults_[index] = defaults_[kStandardFiles + index] = &file;
  }
  runtime::setFileCloser(closeAtEnd);
}

// Never destroyed, since tasks may still be printing while the process exits.
FileTable& FileTable::instance() {
  alignas(FileTable) static std::array<std::byte, sizeof(FileTable)> storage;
  static auto* const table = new (storage.data()) FileTable;
  return *table;
}

TextFile& FileTable::takeUnused() {
  const std::lock_guard lock(mutex_);
  if (unused_.empty()) {
    unused_.reserve(std::bit_ceil(otherCount_ + 1));
    TextFile& file = others_.emplace_front();
    ++otherCount_;
    return file;
  }
  TextFile& file = *unused_.back();
  unused_.pop_back();
  return file;
}

void FileTable::giveBack(TextFile& file) {
  const std::lock_guard lock(mutex_);
  if (std::ranges::find(defaults_, &file) == defaults_.end()) {
    unused_.push_back(&file);
  }
}

bool FileTable::isDefault(const TextFile* file) {
  const std::lock_guard lock(mutex_);
  return std::ranges::find(defaults_, file) != defaults_.end();
}

void FileTable::setDefault(std::size_t which, TextFile* file) {
  const std::lock_guard lock(mutex_);
  defaults_[which] = file;
}

template <typename Visit>
void FileTable::forEachFile(Visit visit) {
  std::ranges::for_each(standard_, visit);
  std::ranges::for_each(others_, visit);
}

// The files' locks stay closed, so that no task writes what would then be lost. Regular files come first, since any
// other may block for ever.
void FileTable::closeAtEnd(bool endsLines) {
  FileTable& table = instance();
  const std::lock_guard lock(table.mutex_);
  table.forEachFile([](TextFile& file) { file.mutex.close(); });
  for (const bool regularOnes : {true, false}) {
    const Nanoseconds deadline =
        kernel::readClock(CLOCK_MONOTONIC) + (regularOnes ? kPatienceWithRegularFiles : kPatienceWithDevices);
    table.forEachFile([&](TextFile& file) {
      if (file.isRegular == regularOnes && becomesFreeBy(file, deadline) && file.descriptor >= 0) {
        finishForGood(file, endsLines);
      }
    });
  }
}

}  // namespace pada::library
