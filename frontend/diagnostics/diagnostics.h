// Collects the errors and warnings about the user's source.
#pragma once

#include <fmt/core.h>

#include <deque>
#include <string>
#include <utility>
#include <vector>

#include "frontend/diagnostics/internal_error.h"
#include "frontend/diagnostics/message.h"
#include "frontend/diagnostics/names.h"
#include "frontend/source.h"

namespace pada {

struct Diagnostic {
  struct Note {
    Span span;
    std::string text;
  };

  std::string_view name;
  Severity severity;
  Span span;
  std::string text;
  std::vector<Note> notes;

  // A note on something without a position is dropped.
  template <typename... Arguments>
  Diagnostic& note(Span where, fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    if (where.file != nullptr) notes.push_back({where, fmt::format(format, std::forward<Arguments>(arguments)...)});
    return *this;
  }
};

class Diagnostics {
 public:
  template <typename... Arguments>
  Diagnostic& error(DiagnosticName name, Span span, fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    return add(name.text(), Severity::kError, span, fmt::format(format, std::forward<Arguments>(arguments)...));
  }
  template <typename... Arguments>
  Diagnostic& warning(DiagnosticName name, Span span, fmt::format_string<Arguments...> format,
                      Arguments&&... arguments) {
    return add(name.text(), Severity::kWarning, span, fmt::format(format, std::forward<Arguments>(arguments)...));
  }
  // Legal Ada that Pada lacks.
  Diagnostic& unsupported(DiagnosticName name, Span span, std::string_view feature) {
    return error(name, span, "not supported: {}", feature);
  }

  // Takes over what was held back in `other`.
  void absorb(Diagnostics&& other);

  [[nodiscard]] std::size_t errorCount() const { return errorCount_; }
  // In source order within each file, and the files in the order of their first diagnostics. Repeats of one text at one
  // place, as from instances of a generic, come once.
  [[nodiscard]] std::vector<Message> messages() const;

 private:
  Diagnostic& add(std::string_view name, Severity severity, Span span, std::string text);

  std::deque<Diagnostic> diagnostics_;
  std::size_t errorCount_ = 0;
};

}  // namespace pada
