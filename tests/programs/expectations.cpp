// Reads the expectations of a language test and holds an outcome against them.
#include "tests/programs/expectations.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>

#include <algorithm>
#include <array>
#include <optional>
#include <stdexcept>

namespace pada::testing {
namespace {

using llvm::StringRef;

constexpr int kRejectedStatus = 2;

struct Marker {
  std::size_t start = StringRef::npos;
  StringRef key;
  StringRef rest;
};

Marker findMarker(StringRef line) {
  Marker first;
  for (const char* key : {"out", "err", "status", "args", "flags", "in", "error", "warning", "gnat"}) {
    const std::string opening = fmt::format("-- {}:", key);
    const std::size_t start = line.find(opening);
    if (start < first.start) first = {start, key, line.substr(start + opening.size())};
  }
  first.rest.consume_front(" ");
  return first;
}

void appendWords(std::vector<std::string>& words, StringRef text) {
  llvm::SmallVector<StringRef> pieces;
  llvm::SplitString(text, pieces);
  words.insert(words.end(), pieces.begin(), pieces.end());
}

void parseLine(Expectations& expected, StringRef line, int number) {
  const auto [start, key, text] = findMarker(line);
  if (key == "out") {
    expected.output += text.str() + '\n';
  } else if (key == "in") {
    expected.input += text.str() + '\n';
  } else if (key == "err") {
    expected.errorTexts.push_back(text.str());
  } else if (key == "args" || key == "flags") {
    appendWords(key == "args" ? expected.arguments : expected.flags, text);
  } else if (key == "status") {
    if (text.trim().getAsInteger(10, expected.status))
      throw std::runtime_error(fmt::format("line {}: bad status", number));
  } else if (key == "gnat") {
    if (!text.starts_with("pada only") && !text.starts_with("differs: ")) {
      throw std::runtime_error(fmt::format("line {}: expected 'pada only' or 'differs: REASON'", number));
    }
    expected.gnatExemption = text;
  } else if (!key.empty()) {
    // A line may have several diagnostics.
    const std::size_t next = findMarker(text).start;
    expected.diagnostics.push_back({key.str(), number, text.substr(0, next).trim().str()});
    parseLine(expected, text.substr(next), number);
  }
}

// Reads `file:line:column: severity: text`. The line is 0 in a file other than the test's.
std::optional<Expectations::Diagnostic> parseDiagnostic(StringRef line, const std::string& path) {
  for (const char* severity : {"error", "warning", "note"}) {
    auto [place, text] = line.split(fmt::format(": {}: ", severity));
    if (text.empty() || place.count(':') < 2 || !llvm::isDigit(place.back())) continue;
    int number = 0;
    if (place.consume_front(path + ':')) place.consumeInteger(10, number);
    return Expectations::Diagnostic{severity, number, text.str()};
  }
  return std::nullopt;
}

struct StandardError {
  std::vector<Expectations::Diagnostic> diagnostics;
  std::string otherText;
};

StandardError splitStandardError(StringRef errors, const std::string& path) {
  StandardError split;
  int excerptLines = 0;
  for (const StringRef line : llvm::split(errors, '\n')) {
    if (excerptLines > 0) {
      --excerptLines;
    } else if (auto diagnostic = parseDiagnostic(line, path)) {
      if (diagnostic->severity != "note") split.diagnostics.push_back(std::move(*diagnostic));
      excerptLines = 2;
    } else {
      split.otherText += line;
    }
  }
  return split;
}

bool satisfies(const Expectations::Diagnostic& reported, const Expectations::Diagnostic& wanted) {
  return reported.severity == wanted.severity && reported.line == wanted.line &&
         StringRef(reported.text).contains(wanted.text);
}

std::string describeDifference(StringRef expected, StringRef actual) {
  for (int line = 1;; ++line) {
    const auto [expectedLine, expectedRest] = expected.split('\n');
    const auto [actualLine, actualRest] = actual.split('\n');
    if (expectedLine != actualLine || expectedRest.empty() || actualRest.empty()) {
      return expectedLine != actualLine
                 ? fmt::format("output line {} is '{}', not '{}'", line, actualLine.str(), expectedLine.str())
                 : fmt::format("the output differs after line {}", line);
    }
    expected = expectedRest;
    actual = actualRest;
  }
}

}  // namespace

bool Expectations::isRejected() const {
  return std::ranges::any_of(diagnostics, [](const Diagnostic& diagnostic) { return diagnostic.severity == "error"; });
}

Expectations parseExpectations(std::string_view source) {
  Expectations expected;
  int number = 0;
  for (const StringRef line : llvm::split(source, '\n')) parseLine(expected, line.rtrim('\r'), ++number);
  if (expected.isRejected()) expected.status = kRejectedStatus;
  if (expected.output.empty() && expected.errorTexts.empty() && expected.diagnostics.empty() && expected.status == 0) {
    throw std::runtime_error("the test expects nothing");
  }
  return expected;
}

std::vector<std::string> findFaults(const Expectations& expected, const std::string& path, const Outcome& outcome) {
  if (outcome.timedOut) return {"it did not finish"};
  std::vector<std::string> faults;
  if (outcome.status != expected.status) {
    faults.push_back(fmt::format("the status is {}, not {}", outcome.status, expected.status));
  }
  if (outcome.output != expected.output) faults.push_back(describeDifference(expected.output, outcome.output));
  for (const std::string& text : expected.errorTexts) {
    if (!StringRef(outcome.errors).contains(text)) faults.push_back(fmt::format("standard error lacks '{}'", text));
  }

  const StandardError errors = splitStandardError(outcome.errors, path);
  if (expected.errorTexts.empty() && !errors.otherText.empty()) faults.emplace_back("standard error is not empty");
  for (const auto& wanted : expected.diagnostics) {
    if (std::ranges::none_of(errors.diagnostics, [&](const auto& reported) { return satisfies(reported, wanted); })) {
      faults.push_back(fmt::format("line {} lacks the {} '{}'", wanted.line, wanted.severity, wanted.text));
    }
  }
  const bool toleratesWarnings = expected.isRejected() || !expected.errorTexts.empty();
  for (const auto& reported : errors.diagnostics) {
    if (reported.severity == "warning" && toleratesWarnings) continue;
    if (std::ranges::none_of(expected.diagnostics, [&](const auto& wanted) { return satisfies(reported, wanted); })) {
      faults.push_back(fmt::format("unexpected {} on line {}: {}", reported.severity, reported.line, reported.text));
    }
  }
  return faults;
}

}  // namespace pada::testing
