#include "frontend/diagnostics/diagnostics.h"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

namespace pada {
namespace {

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

Message messageOf(const Diagnostic& diagnostic) {
  Message message{
      .name = diagnostic.name, .severity = diagnostic.severity, .remark = remarkAt(diagnostic.span, diagnostic.text)};
  for (const Diagnostic::Note& note : diagnostic.notes) message.notes.push_back(remarkAt(note.span, note.text));
  return message;
}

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

std::vector<Message> Diagnostics::messages() const {
  std::vector<Message> messages;
  for (const Diagnostic* diagnostic : inSourceOrder(diagnostics_)) messages.push_back(messageOf(*diagnostic));
  return messages;
}

}  // namespace pada
