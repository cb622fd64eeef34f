// A saved counterexample: one JSON object, with all that is needed to compile the program and follow the schedule.
//
// Every later release must open it. A schedule fits only the code that it was found in, so the trace also holds the
// counterexample as it was told, for a release that compiles the program differently.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "checker/finding.h"
#include "checker/options.h"

namespace pada::checker {

inline constexpr int kTraceVersion = 1;

struct Trace {
  std::vector<std::string> files;
  std::vector<std::string> includeDirectories;
  std::vector<std::string> definitions;    // "Name=Value"
  std::vector<std::string> substitutions;  // "Unit=Other"
  std::string mainName;
  std::vector<std::string> arguments;
  std::string sourceFingerprint;
  std::string codeFingerprint;
  Rules rules;
  Verdict verdict = Verdict::kOk;
  std::string reason;
  Schedule schedule;
  std::string story;
};

std::string writeTrace(const Trace& trace);
// Throws BuildError, with a text that follows the file's name.
Trace readTrace(std::string_view text);

}  // namespace pada::checker
