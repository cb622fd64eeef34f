// Reads the expectations of a language test and holds an outcome against them.
#include "tests/programs/expectations.h"

#include <fmt/core.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/JSON.h>

#include <algorithm>
#include <optional>
#include <stdexcept>

#include "frontend/diagnostics/names.h"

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
  for (const char* key : {"out", "err", "status", "args", "flags", "in", "error", "warning", "unplaced", "gnat"}) {
    const std::string opening = fmt::format("-- {}:", key);
    const std::size_t start = line.find(opening);
    if (start < first.start) first = {.start = start, .key = key, .rest = line.substr(start + opening.size())};
  }
  first.rest.consume_front(" ");
  return first;
}

void appendWords(std::vector<std::string>& words, StringRef text) {
  llvm::SmallVector<StringRef> pieces;
  llvm::SplitString(text, pieces);
  words.insert(words.end(), pieces.begin(), pieces.end());
}

Expectations::Diagnostic parseExpectedDiagnostic(StringRef key, StringRef words, int number) {
  const auto [name, text] = words.trim().split(' ');
  if (!llvm::is_contained(kDiagnosticNames, std::string_view(name))) {
    throw std::runtime_error(fmt::format("line {}: '{}' is not the name of a diagnostic", number, name.str()));
  }
  return {.severity = key == "warning" ? "warning" : "error",
          .name = name.str(),
          .line = key == "unplaced" ? 0 : number,
          .text = text.trim().str()};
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
    expected.diagnostics.push_back(parseExpectedDiagnostic(key, text.substr(0, next), number));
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
    return Expectations::Diagnostic{.severity = severity, .line = number, .text = text.str()};
  }
  return std::nullopt;
}

struct StandardError {
  std::vector<Expectations::Diagnostic> diagnostics;
  std::string otherText;
};

// In a program that runs, an error without a place is the runtime's, and no diagnostic.
StandardError splitStandardError(StringRef errors, const std::string& path, bool isRejected) {
  StandardError split;
  int excerptLines = 0;
  for (StringRef line : llvm::split(errors, '\n')) {
    if (excerptLines > 0) {
      --excerptLines;
    } else if (auto diagnostic = parseDiagnostic(line, path)) {
      if (diagnostic->severity != "note") split.diagnostics.push_back(std::move(*diagnostic));
      excerptLines = 2;
    } else if (isRejected && line.consume_front("pada: error: ")) {
      split.diagnostics.push_back({.severity = "error", .text = line.str()});
    } else {
      split.otherText += line;
    }
  }
  return split;
}

// False if the JSON does not list these same diagnostics.
bool takeNames(std::vector<Expectations::Diagnostic>& printed, StringRef json) {
  const std::optional<llvm::json::Value> value = llvm::expectedToOptional(llvm::json::parse(json));
  const llvm::json::Object* report = value ? value->getAsObject() : nullptr;
  const llvm::json::Array* listed = report != nullptr ? report->getArray("diagnostics") : nullptr;
  if (listed == nullptr || listed->size() != printed.size()) return false;
  for (const auto& [diagnostic, element] : llvm::zip(printed, *listed)) {
    const llvm::json::Object& object = *element.getAsObject();
    if (object.getString("severity") != diagnostic.severity || object.getString("text") != diagnostic.text)
      return false;
    if (diagnostic.line != 0 && object.getInteger("line") != diagnostic.line) return false;
    diagnostic.name = object.getString("name").value_or("");
  }
  return true;
}

bool satisfies(const Expectations::Diagnostic& reported, const Expectations::Diagnostic& wanted) {
  return reported.severity == wanted.severity && reported.name == wanted.name && reported.line == wanted.line &&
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

std::vector<std::string> findFaults(const Expectations& expected, const std::string& path, const Outcome& outcome,
                                    std::string_view json) {
  if (outcome.timedOut) return {"it did not finish"};
  std::vector<std::string> faults;
  if (outcome.status != expected.status) {
    faults.push_back(fmt::format("the status is {}, not {}", outcome.status, expected.status));
  }
  if (outcome.output != expected.output) faults.push_back(describeDifference(expected.output, outcome.output));
  for (const std::string& text : expected.errorTexts) {
    if (!StringRef(outcome.errors).contains(text)) faults.push_back(fmt::format("standard error lacks '{}'", text));
  }

  StandardError errors = splitStandardError(outcome.errors, path, expected.isRejected());
  if (!expected.diagnostics.empty() && !takeNames(errors.diagnostics, json)) {
    faults.emplace_back("--json does not list the diagnostics that were printed");
    return faults;
  }
  if (expected.errorTexts.empty() && !errors.otherText.empty()) faults.emplace_back("standard error is not empty");
  for (const auto& wanted : expected.diagnostics) {
    if (std::ranges::none_of(errors.diagnostics, [&](const auto& reported) { return satisfies(reported, wanted); })) {
      faults.push_back(
          fmt::format("line {} lacks the {} {} '{}'", wanted.line, wanted.severity, wanted.name, wanted.text));
    }
  }
  const bool toleratesWarnings = expected.isRejected() || !expected.errorTexts.empty();
  for (const auto& reported : errors.diagnostics) {
    if (reported.severity == "warning" && toleratesWarnings) continue;
    if (std::ranges::none_of(expected.diagnostics, [&](const auto& wanted) { return satisfies(reported, wanted); })) {
      faults.push_back(fmt::format("unexpected {} on line {}: {} '{}'", reported.severity, reported.line, reported.name,
                                   reported.text));
    }
  }
  return faults;
}

}  // namespace pada::testing
