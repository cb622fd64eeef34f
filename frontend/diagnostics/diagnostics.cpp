// Orders and prints diagnostics. What is printed is valid UTF-8 without control characters, whatever the source holds.
#include "frontend/diagnostics/diagnostics.h"

#include <llvm/Support/Unicode.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <set>
#include <tuple>

#include "frontend/limits.h"
#include "support/unicode.h"

namespace pada {
namespace {

constexpr std::size_t kTabWidth = 8;
// A longer line is cut to this many bytes around the caret.
constexpr std::size_t kExcerptBytes = 160;
constexpr std::size_t kTextBytes = 1000;

struct Label {
  std::string_view text;
  std::string_view color;
};
constexpr Label kErrorLabel{"error", "1;31"};
constexpr Label kWarningLabel{"warning", "1;35"};
constexpr Label kNoteLabel{"note", "1;36"};

// Text as a terminal shows it.
struct Display {
  std::string text;
  std::size_t width = 0;

  void append(std::string_view source) {
    while (!source.empty()) {
      const auto [code, length] = decodeCharacter(source);
      source.remove_prefix(length);
      std::string shown;
      if (code == '\n') {
        shown = "\n";
      } else if (code == '\t') {
        shown.assign(kTabWidth - width % kTabWidth, ' ');
      } else {
        appendUtf8(shown, llvm::sys::unicode::isPrintable(static_cast<int>(code)) ? code : U'\uFFFD');
      }
      width += std::max(0, llvm::sys::unicode::columnWidthUTF8(shown));
      text += shown;
    }
  }
};

// Moves `offset` back to the start of the UTF-8 sequence that it may be in.
std::size_t characterStart(std::string_view text, std::size_t offset) {
  if (offset >= text.size()) return text.size();
  for (int step = 0; step < 3 && offset > 0 && (text[offset] & 0xC0) == 0x80; ++step) --offset;
  return offset;
}

class Printer {
 public:
  explicit Printer(bool useColor) : useColor_(useColor) {}

  void print(Span span, Label label, std::string_view text) {
    Display message;
    message.append(text.substr(0, characterStart(text, kTextBytes)));
    if (text.size() > kTextBytes) message.append("...");
    const std::string place = span.file == nullptr
                                  ? "pada:"
                                  : fmt::format("{}:{}:{}:", span.file->path(), span.file->lineOf(span.offset),
                                                span.file->columnOf(span.offset));
    output_ += fmt::format("{} {} {}\n", paint(place, "1"), paint(fmt::format("{}:", label.text), label.color),
                           paint(message.text, "1"));
    if (span.file != nullptr) printExcerpt(span);
  }

  std::string take() { return std::move(output_); }

 private:
  void printExcerpt(Span span) {
    const std::string_view line = span.file->lineText(span.file->lineOf(span.offset));
    const std::size_t caret = std::min<std::size_t>(span.file->text().data() + span.offset - line.data(), line.size());
    const bool cutsStart = line.size() > kExcerptBytes && caret > kExcerptBytes / 2;
    const std::size_t first = cutsStart ? characterStart(line, caret - kExcerptBytes / 2) : 0;
    const std::size_t last = characterStart(line, first + kExcerptBytes);
    const std::size_t markEnd = std::min(caret + span.length, last);

    Display shown;
    if (cutsStart) shown.append("...");
    shown.append(line.substr(first, caret - first));
    const std::size_t caretColumn = shown.width;
    shown.append(line.substr(caret, markEnd - caret));
    std::string mark(std::max<std::size_t>(shown.width - caretColumn, 1), '~');
    mark.front() = '^';
    shown.append(line.substr(markEnd, last - markEnd));
    if (last < line.size()) shown.append("...");
    output_ += fmt::format("{}\n{}{}\n", shown.text, std::string(caretColumn, ' '), paint(mark, "1;32"));
  }

  [[nodiscard]] std::string paint(std::string_view text, std::string_view color) const {
    return useColor_ ? fmt::format("\x1B[{}m{}\x1B[0m", color, text) : std::string(text);
  }

  bool useColor_;
  std::string output_;
};

// Files keep the order of their first diagnostics.
std::vector<const Diagnostic*> inSourceOrder(const std::deque<Diagnostic>& diagnostics) {
  std::map<const SourceFile*, std::size_t> fileRanks;
  std::set<std::tuple<std::size_t, std::uint32_t, std::string_view>> seen;
  std::vector<const Diagnostic*> ordered;
  for (const Diagnostic& diagnostic : diagnostics) {
    const std::size_t rank = fileRanks.try_emplace(diagnostic.span.file, fileRanks.size()).first->second;
    if (seen.emplace(rank, diagnostic.span.offset, diagnostic.text).second) ordered.push_back(&diagnostic);
  }
  std::ranges::stable_sort(ordered, {}, [&](const Diagnostic* diagnostic) {
    return std::pair(fileRanks[diagnostic->span.file], diagnostic->span.offset);
  });
  return ordered;
}

thread_local Span placeBeingCompiled;

}  // namespace

Diagnostic& Diagnostics::add(std::string_view name, Severity severity, Span span, std::string text) {
  if (severity == Severity::kError) ++errorCount_;
  return diagnostics_.emplace_back(
      Diagnostic{.name = name, .severity = severity, .span = span, .text = std::move(text)});
}

void Diagnostics::absorb(Diagnostics&& other) {
  for (Diagnostic& diagnostic : other.diagnostics_) diagnostics_.push_back(std::move(diagnostic));
  other.diagnostics_.clear();
  errorCount_ += std::exchange(other.errorCount_, 0);
}

std::string Diagnostics::render(bool useColor) const {
  Printer printer(useColor);
  std::size_t errors = 0;
  std::size_t warnings = 0;
  for (const Diagnostic* diagnostic : inSourceOrder(diagnostics_)) {
    const bool isError = diagnostic->severity == Severity::kError;
    if (++(isError ? errors : warnings) > limits::kDiagnosticsShown) continue;
    printer.print(diagnostic->span, isError ? kErrorLabel : kWarningLabel, diagnostic->text);
    for (const Diagnostic::Note& note : diagnostic->notes) printer.print(note.span, kNoteLabel, note.text);
  }
  for (const auto& [count, label] : {std::pair(warnings, kWarningLabel), std::pair(errors, kErrorLabel)}) {
    if (count <= limits::kDiagnosticsShown) continue;
    printer.print({}, kNoteLabel,
                  fmt::format("only the first {} {}s are shown", limits::kDiagnosticsShown, label.text));
  }
  return printer.take();
}

Compiling::Compiling(Span span) : outer_(placeBeingCompiled) {
  if (span.file != nullptr) placeBeingCompiled = span;
}

Compiling::~Compiling() { placeBeingCompiled = outer_; }

void printLineBeingCompiled() {
  if (placeBeingCompiled.file == nullptr) return;
  Printer printer(false);
  printer.print(placeBeingCompiled, kNoteLabel, "this was being compiled");
  std::fputs(printer.take().c_str(), stderr);
}

void internalError(Span span, std::string_view what) {
  Printer printer(false);
  printer.print(span.file != nullptr ? span : placeBeingCompiled, {"internal error", ""}, what);
  std::fputs(printer.take().c_str(), stderr);
  std::abort();
}

}  // namespace pada
