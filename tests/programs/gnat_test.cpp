// Holds GNAT to the expectations of each language test that is plain Ada: it must print the same, or also reject it.
// What Pada refuses only as "not supported", GNAT must accept.
#include <gtest/gtest.h>

#include <algorithm>

#include "frontend/library.h"
#include "tests/programs/expectations.h"
#include "tests/programs/harness.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

constexpr int kDeadlockStatus = 3;

// Empty if GNAT can be compared.
std::string reasonToSkip(const Expectations& expected) {
  if (!expected.gnatExemption.empty()) return expected.gnatExemption;
  if (!expected.flags.empty()) return "it needs options of pada";
  if (expected.status == kDeadlockStatus && !expected.errorTexts.empty()) return "GNAT hangs in a deadlock";
  return "";
}

bool isOnlyUnsupported(const Expectations& expected) {
  return expected.isRejected() && std::ranges::all_of(expected.diagnostics, [](const auto& diagnostic) {
           return diagnostic.severity != "error" || diagnostic.name.starts_with("unsupported-");
         });
}

// The file that gnatchop writes for the last library procedure without parameters.
std::string mainFileOf(const std::string& path) {
  Arena arena;
  Diagnostics diagnostics;
  Library library(arena, diagnostics, {}, std::string(kSourceDirectory) + "/stdlib");
  library.addFile(path);
  std::string name;
  for (const syntax::Unit* unit : library.givenUnits()) {
    const auto* body =
        unit->item != nullptr && unit->separateFrom == nullptr ? dyn_cast<syntax::Subprogram>(unit->item) : nullptr;
    if (body != nullptr && body->profile.parameters.empty() && body->profile.result == nullptr) name = fullName(*unit);
  }
  std::ranges::replace(name, '.', '-');
  return name + ".adb";
}

Outcome checkLegality(const ScratchDirectory& directory, const char* version) {
  Command check{.arguments = {"gnatmake", "-q", "-c", "-gnatc", "-gnatws", version}, .directory = directory.path()};
  for (const auto& entry : std::filesystem::directory_iterator(directory.path())) {
    if (entry.path().extension() != ".adc") check.arguments.push_back(entry.path().filename());
  }
  return run(check);
}

void expectRejection(const ScratchDirectory& directory) {
  const Outcome checked = checkLegality(directory, "-gnat2012");
  EXPECT_NE(checked.errors.find(": error: "), std::string::npos) << "GNAT finds no error\n" << checked;
}

// Some of what Pada lacks is Ada 2022, of which GNAT 12 has a part only as an extension.
void expectAcceptance(const std::string& path) {
  const ScratchDirectory directory;
  const Outcome chopped =
      run({.arguments = {"gnatchop", "-q", "-c", "-r", "-gnatX", path, "."}, .directory = directory.path()});
  ASSERT_EQ(chopped.status, 0) << chopped;
  const Outcome checked = checkLegality(directory, "-gnatX");
  EXPECT_EQ(checked.status, 0) << "GNAT does not take it for legal\n" << checked;
}

void compareWithGnat(const std::string& path) {
  const Expectations expected = parseExpectations(readFile(path));
  if (const std::string reason = reasonToSkip(expected); !reason.empty()) GTEST_SKIP() << reason;
  if (isOnlyUnsupported(expected)) {
    expectAcceptance(path);
    return;
  }

  const ScratchDirectory directory;
  const Outcome chopped = run({{"gnatchop", "-q", "-c", "-r", path, "."}, directory.path()});
  if (expected.isRejected()) {
    // gnatchop itself stops at a syntax error.
    if (chopped.errors.find("error") == std::string::npos) expectRejection(directory);
    return;
  }
  ASSERT_EQ(chopped.status, 0) << chopped;
  const Outcome built = run({{"gnatmake", "-q", "-gnata", "-gnatws", mainFileOf(path), "-o", "program", "-bargs",
                              "-shared", "-largs", "-fuse-ld=lld"},
                             directory.path()});
  ASSERT_EQ(built.status, 0) << built;

  Command command{{directory / "program"}, directory.path(), {}, expected.input};
  command.arguments.insert(command.arguments.end(), expected.arguments.begin(), expected.arguments.end());
  const Outcome outcome = run(command);
  EXPECT_FALSE(outcome.timedOut);
  EXPECT_EQ(outcome.output, expected.output) << outcome.errors;
}

[[maybe_unused]] const bool kRegistered = [] {
  for (const auto& path : findPrograms("tests/language")) {
    registerTest("Gnat", languageTestName(path), [=] { compareWithGnat(path); });
  }
  return true;
}();

}  // namespace
}  // namespace pada::testing
