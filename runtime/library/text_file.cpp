#include "runtime/library/text_file.h"

#include <poll.h>
#include <stdio_ext.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <limits>
#include <utility>

#include "runtime/kernel/blocking.h"

namespace pada::library {
namespace {

constexpr char kLineTerminator = '\n';
constexpr char kPageTerminator = '\f';

bool isReady(int descriptor, short events, int timeout) {
  pollfd request{.fd = descriptor, .events = events, .revents = 0};
  return poll(&request, 1, timeout) > 0;
}

// Returns the system's error number, or zero.
int writeAll(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = write(descriptor, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(written);
    } else if (errno == EAGAIN) {
      isReady(descriptor, POLLOUT, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

}  // namespace

Outcome deviceFailure(int error) {
  const int code = kDeviceFailureBase + error;
  return code <= std::numeric_limits<std::uint8_t>::max() ? static_cast<Outcome>(code) : deviceFailure(EIO);
}

void TextWriter::attach(int descriptor, Manner manner) {
  descriptor_ = descriptor;
  manner_ = manner;
  hasFailed_ = false;
  unreported_ = Outcome::kDone;
  pendingSize_ = 0;
  position = {};
  lineLength = pageLength = 0;
}

void TextWriter::append(std::string_view text) {
  while (!text.empty()) {
    if (pendingSize_ == pending_.size()) {
      writePending();
    }
    const std::size_t copied = text.copy(&pending_[pendingSize_], pending_.size() - pendingSize_);
    pendingSize_ += copied;
    text.remove_prefix(copied);
  }
}

void TextWriter::writePending() {
  if (pendingSize_ == 0) {
    return;
  }
  const std::string_view text(pending_.data(), std::exchange(pendingSize_, 0));
  const int error = kernel::callBlocking(kernel::systemCalls.write, [&] {
    const bool isBehindC = manner_.followsC && __fpending(stdout) != 0;
    return isBehindC && std::fflush(stdout) != 0 ? errno : writeAll(descriptor_, text);
  });
  hasFailed_ = error != 0;
  if (hasFailed_) {
    unreported_ = deviceFailure(error);
  }
}

void TextWriter::put(std::string_view text) {
  while (!text.empty()) {
    if (lineLength != 0 && position.column > lineLength) {
      newLine();
    }
    const std::string_view part = lineLength == 0 ? text : text.substr(0, lineLength - position.column + 1);
    append(part);
    position.column += std::ssize(part);
    text.remove_prefix(part.size());
  }
}

Outcome TextWriter::putItem(std::string_view text) {
  if (lineLength != 0 && std::ssize(text) > lineLength) {
    return Outcome::kBadLayout;
  }
  if (lineLength != 0 && position.column + std::ssize(text) > lineLength + 1) {
    newLine();
  }
  put(text);
  return Outcome::kDone;
}

void TextWriter::newLine() {
  append({&kLineTerminator, 1});
  position.column = 1;
  ++position.line;
  if (pageLength != 0 && position.line > pageLength) {
    terminatePage();
  }
}

void TextWriter::newPage() {
  if (position.column != 1 || position.line == 1) {
    append({&kLineTerminator, 1});
  }
  terminatePage();
}

void TextWriter::terminatePage() {
  append({&kPageTerminator, 1});
  position = {.page = position.page + 1};
}

Outcome TextWriter::setColumn(std::int64_t column) {
  if (lineLength != 0 && column > lineLength) {
    return Outcome::kBadLayout;
  }
  if (column < position.column) {
    newLine();
  }
  for (; position.column < column; ++position.column) {
    append(" ");
  }
  return Outcome::kDone;
}

Outcome TextWriter::setLine(std::int64_t line) {
  if (pageLength != 0 && line > pageLength) {
    return Outcome::kBadLayout;
  }
  if (line < position.line) {
    newPage();
  }
  while (position.line < line) {
    newLine();
  }
  return Outcome::kDone;
}

Outcome TextWriter::finishOperation() {
  return manner_.buffered ? std::exchange(unreported_, Outcome::kDone) : flush();
}

Outcome TextWriter::flush() {
  writePending();
  return std::exchange(unreported_, Outcome::kDone);
}

TextReader::TextReader(int descriptor) : descriptor_(descriptor) {
  struct stat status{};
  hasPages_ = fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode);
}

void TextReader::discardConsumed() {
  if (cursor_.offset >= kBlockSize && cursor_.offset * 2 >= buffer_.size()) {
    buffer_.erase(0, cursor_.offset);
    cursor_.offset = searchedFrom_ = searchedTo_ = 0;
  }
}

void TextReader::fill() {
  if (!isReady(descriptor_, POLLIN, 0)) {
    shortfall_ = Outcome::kNeedsInput;
    return;
  }
  const std::size_t size = buffer_.size();
  buffer_.resize(size + kBlockSize);
  const ssize_t received =
      kernel::callBlocking(kernel::systemCalls.read, [&] { return read(descriptor_, &buffer_[size], kBlockSize); });
  if (received < 0) {
    shortfall_ = errno == EAGAIN || errno == EINTR ? Outcome::kNeedsInput : deviceFailure(errno);
  }
  buffer_.resize(size + std::max<ssize_t>(received, 0));
  exhausted_ = received == 0;
}

int TextReader::peek(std::size_t offset) {
  const std::size_t index = cursor_.offset + offset;
  while (index >= buffer_.size()) {
    if (exhausted_ || shortfall_ != Outcome::kDone) {
      return kEndOfText;
    }
    fill();
  }
  return static_cast<unsigned char>(buffer_[index]);
}

std::size_t TextReader::restOfLine() {
  if (cursor_.offset < searchedFrom_ || cursor_.offset > searchedTo_) {
    searchedFrom_ = searchedTo_ = cursor_.offset;
  }
  do {
    searchedTo_ = std::min(buffer_.find(kLineTerminator, searchedTo_), buffer_.size());
  } while (searchedTo_ == buffer_.size() && peek(searchedTo_ - cursor_.offset) != kEndOfText);
  return searchedTo_ - cursor_.offset;
}

char TextReader::advance() {
  ++cursor_.position.column;
  return buffer_[cursor_.offset++];
}

bool TextReader::isPageTerminator(std::size_t offset) { return hasPages_ && peek(offset) == kPageTerminator; }

bool TextReader::atEndOfLine() { return peek() == kLineTerminator || peek() == kEndOfText; }

bool TextReader::atEndOfPage() { return hasPages_ && atEndOfLine() && (isPageTerminator(1) || peek(1) == kEndOfText); }

bool TextReader::atEndOfFile() { return atEndOfLine() && peek(isPageTerminator(1) ? 2 : 1) == kEndOfText; }

Outcome TextReader::skipLine() {
  if (peek() == kEndOfText) {
    return Outcome::kEndOfFile;
  }
  cursor_.offset += restOfLine();
  const bool endsPage = atEndOfPage();
  if (peek() == kLineTerminator) {
    cursor_.offset += isPageTerminator(1) ? 2 : 1;
  }
  TextPosition& position = cursor_.position;
  if (endsPage) {
    position = {.line = 1, .page = position.page + 1};
  } else {
    position = {.line = position.line + 1, .page = position.page};
  }
  return Outcome::kDone;
}

Outcome TextReader::skipPage() {
  const std::int64_t page = position().page;
  const Outcome outcome = skipLine();
  while (position().page == page && peek() != kEndOfText) {
    skipLine();
  }
  return outcome;
}

Outcome TextReader::get(char& item) {
  while (atEndOfLine()) {
    if (skipLine() == Outcome::kEndOfFile) {
      return Outcome::kEndOfFile;
    }
  }
  item = advance();
  return Outcome::kDone;
}

Outcome TextReader::getImmediate(char& item) {
  if (peek() == kEndOfText) {
    return Outcome::kEndOfFile;
  }
  item = buffer_[cursor_.offset++];
  return Outcome::kDone;
}

Outcome TextReader::getLine(char* item, std::int32_t capacity, std::int32_t& length) {
  if (capacity > 0 && peek() == kEndOfText) {
    return Outcome::kEndOfFile;
  }
  for (length = 0; length < capacity; ++length) {
    if (atEndOfLine()) {
      skipLine();
      break;
    }
    item[length] = advance();
  }
  return Outcome::kDone;
}

Outcome TextReader::measureLine(std::int32_t& length) {
  const std::size_t rest = restOfLine();
  length = static_cast<std::int32_t>(rest);
  return std::in_range<std::int32_t>(rest) ? Outcome::kDone : Outcome::kNoMemory;
}

Outcome TextReader::getField(std::int32_t width, std::string& field) {
  if (peek() == kEndOfText) {
    return Outcome::kEndOfFile;
  }
  while (std::ssize(field) < width && !atEndOfLine()) {
    field += advance();
  }
  return Outcome::kDone;
}

Outcome TextReader::getLexeme(LexemeKind kind, std::string& lexeme) {
  while (isBlank(peek()) || atEndOfLine()) {
    if (isBlank(peek())) {
      advance();
    } else if (skipLine() == Outcome::kEndOfFile) {
      return Outcome::kEndOfFile;
    }
  }
  const std::size_t length = lexemeLength(kind, [this](std::size_t offset) { return peek(offset); });
  while (lexeme.size() < length) {
    lexeme += advance();
  }
  return Outcome::kDone;
}

Outcome TextReader::setColumn(std::int64_t column) {
  if (position().column == column) {
    return Outcome::kDone;
  }
  while (position().column != column || atEndOfLine()) {
    if (!atEndOfLine()) {
      advance();
    } else if (skipLine() == Outcome::kEndOfFile) {
      return Outcome::kEndOfFile;
    }
  }
  return Outcome::kDone;
}

Outcome TextReader::setLine(std::int64_t line) {
  while (position().line != line) {
    if (skipLine() == Outcome::kEndOfFile) {
      return Outcome::kEndOfFile;
    }
  }
  return Outcome::kDone;
}

void TextReader::beginImmediate() {
  termios settings{};
  if (immediateReaders_++ == 0 && tcgetattr(descriptor_, &settings) == 0) {
    savedTerminal_ = settings;
    settings.c_lflag &= ~static_cast<tcflag_t>(ICANON | ECHO);
    settings.c_cc[VMIN] = 1;
    settings.c_cc[VTIME] = 0;
    tcsetattr(descriptor_, TCSANOW, &settings);
  }
}

// The file may have been reset or closed since the beginning.
void TextReader::endImmediate() {
  if (immediateReaders_ > 1) {
    --immediateReaders_;
  } else {
    restoreTerminal();
  }
}

void TextReader::restoreTerminal() {
  immediateReaders_ = 0;
  if (savedTerminal_) {
    tcsetattr(descriptor_, TCSANOW, &*savedTerminal_);
    savedTerminal_.reset();
  }
}

}  // namespace pada::library
