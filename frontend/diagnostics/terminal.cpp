// Texts and excerpts are printed as valid UTF-8 without control characters, whatever the source holds.
#include "frontend/diagnostics/terminal.h"

#include <fmt/core.h>
#include <llvm/Support/Unicode.h>

#include <algorithm>
#include <utility>

#include "frontend/limits.h"
#include "support/unicode.h"

namespace pada {
namespace {

constexpr std::size_t kTabWidth = 8;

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

class Printer {
 public:
  explicit Printer(bool useColor) : useColor_(useColor) {}

  void print(const Remark& remark, Label label) {
    Display message;
    message.append(remark.text);
    const std::optional<Place>& place = remark.place;
    const std::string origin = place ? fmt::format("{}:{}:{}:", place->file, place->line, place->column) : "pada:";
    output_ += fmt::format("{} {} {}\n", paint(origin, "1"), paint(fmt::format("{}:", label.text), label.color),
                           paint(message.text, "1"));
    if (place) printExcerpt(place->excerpt);
  }

  std::string take() { return std::move(output_); }

 private:
  void printExcerpt(const Excerpt& excerpt) {
    Display shown;
    shown.append(excerpt.before);
    const std::size_t caretColumn = shown.width;
    shown.append(excerpt.marked);
    std::string mark(std::max<std::size_t>(shown.width - caretColumn, 1), '~');
    mark.front() = '^';
    shown.append(excerpt.after);
    output_ += fmt::format("{}\n{}{}\n", shown.text, std::string(caretColumn, ' '), paint(mark, "1;32"));
  }

  [[nodiscard]] std::string paint(std::string_view text, std::string_view color) const {
    return useColor_ ? fmt::format("\x1B[{}m{}\x1B[0m", color, text) : std::string(text);
  }

  bool useColor_;
  std::string output_;
};

}  // namespace

std::string renderForTerminal(const std::vector<Message>& messages, bool useColor) {
  Printer printer(useColor);
  std::size_t errors = 0;
  std::size_t warnings = 0;
  for (const Message& message : messages) {
    const bool isError = message.severity == Severity::kError;
    std::size_t& count = isError ? errors : warnings;
    if (++count > limits::kDiagnosticsShown) continue;
    printer.print(message.remark, isError ? kErrorLabel : kWarningLabel);
    for (const Remark& note : message.notes) printer.print(note, kNoteLabel);
  }
  for (const auto& [count, label] : {std::pair(warnings, kWarningLabel), std::pair(errors, kErrorLabel)}) {
    if (count <= limits::kDiagnosticsShown) continue;
    printer.print({.text = fmt::format("only the first {} {}s are shown", limits::kDiagnosticsShown, label.text)},
                  kNoteLabel);
  }
  return printer.take();
}

std::string renderForTerminal(const Remark& remark, std::string_view label) {
  Printer printer(false);
  printer.print(remark, {.text = label});
  return printer.take();
}

}  // namespace pada
