// Output goes nowhere, unless a trace is being replayed. No file can be opened, so a file is one of the standard three.
//
// Which files are current, and their line and page lengths, are in the header once the program has changed any.
#include <unistd.h>

#include "checker/imports/models.h"
#include "checker/machine/machine.h"

namespace pada::checker::models {
namespace {

using library::DefaultFile;
using library::Motion;

std::size_t numberOf(const TextFile* file) {
  TextFile* const* standard = library::pada_text_default(DefaultFile::kStandardIn);
  return std::find(standard, standard + Header::kStandardFiles, file) - standard;
}

bool isOutput(const TextFile* file) { return file != nullptr && numberOf(file) != STDIN_FILENO; }

bool settingsCanChange() { return machine().visibility.isInUse(kernel::Topic::kFiles); }

Header::Lengths lengthsOf(const TextFile* file) {
  const Header::Lengths& lengths = machine().state.header().lengths[numberOf(file)];
  if (settingsCanChange()) machine().interleaver.access(&lengths, sizeof lengths, AccessKind::kRead);
  return lengths;
}

template <typename Setting>
void change(Setting& setting, Setting value) {
  machine().interleaver.requireInUse(kernel::Topic::kFiles);
  machine().interleaver.access(&setting, sizeof(Setting[1]), AccessKind::kWrite);
  setting = value;
}

bool exceeds(std::int32_t amount, std::int32_t length) { return length != 0 && amount > length; }

void print(std::string_view text) {
  if (!text.empty()) machine().stepper.result.prints = true;
  if (Listener* listener = machine().stepper.listener) listener->print(text);
}

}  // namespace

Outcome put(TextFile* file, const char* text, std::int32_t length, std::int32_t newLines) {
  if (isOutput(file)) {
    print({text, static_cast<std::size_t>(length)});
    if (newLines != 0) print("\n");
    if (!machine().printsForReal) return Outcome::kDone;
  }
  return library::pada_text_put(file, text, length, newLines);
}

Outcome putItem(TextFile* file, const char* text, std::int32_t length, std::int32_t width) {
  if (isOutput(file)) {
    if (exceeds(std::max(length, std::abs(width)), lengthsOf(file).line)) return Outcome::kBadLayout;
    print({text, static_cast<std::size_t>(length)});
    if (!machine().printsForReal) return Outcome::kDone;
  }
  return library::pada_text_put_item(file, text, length, width);
}

Outcome move(TextFile* file, Motion motion, std::int32_t amount) {
  if (!isOutput(file)) return library::pada_text_move(file, motion, amount);
  Header::Lengths& lengths = machine().state.header().lengths[numberOf(file)];
  switch (motion) {
    case Motion::kSkipLine:
    case Motion::kSkipPage: return Outcome::kNotReadable;
    case Motion::kSetLineLength: change(lengths.line, amount); break;
    case Motion::kSetPageLength: change(lengths.page, amount); break;
    case Motion::kSetColumn:
      if (exceeds(amount, lengthsOf(file).line)) return Outcome::kBadLayout;
      machine().stepper.result.prints |= amount != 1;
      break;
    case Motion::kSetLine:
      if (exceeds(amount, lengthsOf(file).page)) return Outcome::kBadLayout;
      machine().stepper.result.prints |= amount != 1;
      break;
    case Motion::kNewPage: print("\n"); break;
    case Motion::kFlush: break;
  }
  return machine().printsForReal ? library::pada_text_move(file, motion, amount) : Outcome::kDone;
}

Outcome counter(TextFile* file, library::Counter which, std::int32_t* value) {
  if (!isOutput(file)) return library::pada_text_counter(file, which, value);
  switch (which) {
    case library::Counter::kLineLength: *value = lengthsOf(file).line; break;
    case library::Counter::kPageLength: *value = lengthsOf(file).page; break;
    default: *value = 1;
  }
  return Outcome::kDone;
}

// The program reads the file through this pointer, which in the header is an access like any other.
TextFile* const* defaultFile(DefaultFile which) {
  if (!library::isCurrent(which) || !settingsCanChange()) return library::pada_text_default(which);
  return &machine().state.header().currentFiles[library::streamOf(which)];
}

Outcome setDefaultFile(DefaultFile which, TextFile* file) {
  if (file == nullptr) return Outcome::kNotOpen;
  if (which == DefaultFile::kCurrentIn && isOutput(file)) return Outcome::kNotReadable;
  if (which != DefaultFile::kCurrentIn && !isOutput(file)) return Outcome::kNotWritable;
  change(machine().state.header().currentFiles[library::streamOf(which)], file);
  return Outcome::kDone;
}

// Like the other C functions that print, it does so for real.
std::int64_t write(std::int32_t descriptor, const char* text, std::size_t length) {
  if (descriptor != STDOUT_FILENO && descriptor != STDERR_FILENO) {
    machine().stepper.fail(Verdict::kIncomplete, "writes to a file, which no state can hold");
  }
  print({text, length});
  return ::write(descriptor, text, length);
}

}  // namespace pada::checker::models
