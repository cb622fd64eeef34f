// Every diagnostic has a test: a language test that expects it, or one of the cases here, which are run too.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <set>

#include "frontend/diagnostics/names.h"
#include "frontend/limits.h"
#include "tests/programs/expectations.h"
#include "tests/programs/harness.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::IsEmpty;

// For a diagnostic whose cause is too large or too odd to keep in a file, or lies outside the source.
struct Case {
  std::string suite = "DiagnosticCase";
  std::string title;
  DiagnosticName name;
  std::string text;                                               // A piece of it.
  std::function<std::string()> declarations = [] { return ""; };  // Of the procedure in main.pada.
  std::string script = "$PADA check main.pada --json";
};

std::string repeated(std::string_view text, std::size_t count) {
  std::string all;
  for (std::size_t index = 0; index < count; ++index) all += text;
  return all;
}

std::string constantOf(const std::string& value) { return "X : constant := " + value + ";"; }

// Each generic holds an instance of the one before it.
std::string nestedInstances() {
  std::string text = "generic package G0 is end;\n";
  for (std::size_t depth = 1; depth <= limits::kInstanceDepth + 1; ++depth) {
    text += fmt::format("generic package G{} is package Inner is new G{}; end;\n", depth, depth - 1);
  }
  return text;
}

std::vector<Case> allCases() {
  return {
      {.title = "control_character",
       .name = "illegal-character",
       .text = "U+0001",
       .declarations = [] { return "\x01"; }},
      {.title = "tab_in_string",
       .name = "control-character-in-literal",
       .text = "a string cannot",
       .declarations = [] { return "X : String := \"\t\";"; }},
      {.title = "tab_as_character",
       .name = "control-character-in-literal",
       .text = "a character literal cannot",
       .declarations = [] { return "X : Character := '\t';"; }},
      {.title = "long_literal",
       .name = "literal-limit",
       .text = "limited to 5000 digits",
       .declarations = [] { return constantOf(repeated("1", limits::kLiteralDigits + 1)); }},
      {.title = "many_tokens",
       .name = "token-limit",
       .text = "limited to 4000000 tokens",
       .declarations = [] { return repeated(";", limits::kTokensPerFile); }},
      {.title = "deep_nesting",
       .name = "nesting-limit",
       .text = "limited to 1000 levels",
       .declarations =
           [] { return constantOf(repeated("(", limits::kNesting) + "1" + repeated(")", limits::kNesting)); }},
      {.title = "long_chain",
       .name = "chain-limit",
       .text = "a chain of 10000 operations",
       .declarations = [] { return constantOf("1" + repeated(" + 1", limits::kTreeHeight)); }},
      {.title = "nested_instances",
       .name = "instance-limit",
       .text = "64 within one another and 20000 in all",
       .declarations = nestedInstances},
      {.title = "damaged_library",
       .name = "needs-standard-unit",
       .text = "own 'ada.exceptions'",
       .declarations = [] { return "procedure P is begin null; exception when E : others => null; end;"; },
       .script = "mkdir -p lib/pada/stdlib && cp $PADA pada && echo 'package Ada is end;' >lib/pada/stdlib/ada.pada && "
                 "echo 'package Ada.Exceptions is end;' >lib/pada/stdlib/ada-exceptions.pada && ./pada check main.pada "
                 "--json"},
      {.title = "unknown_option",
       .name = "bad-usage",
       .text = "--quickly",
       .script = "$PADA check main.pada --json --quickly"},
      {.title = "unwritable_page",
       .name = "command-failed",
       .text = "absent/page.html",
       .script = "$PADA check main.pada --json --html absent/page.html"},
      // The sanitizer builds leave this suite out.
      {.suite = "LackOfMemory",
       .title = "InTheCompilerIsADiagnostic",
       .name = "out-of-memory",
       .text = "needs more than",
       .declarations =
           [] { return "X : Boolean := True; Y : Boolean := X" + repeated(" xor X", limits::kTreeHeight - 100) + ";"; },
       .script = "ulimit -d 12288 && exec $PADA check main.pada --json"},
  };
}

void runCase(const Case& test) {
  const ScratchDirectory directory;
  directory.write("main.pada", fmt::format("procedure Main is\n{}\nbegin\n   null;\nend Main;\n", test.declarations()));
  const Outcome outcome = run({.arguments = {"bash", "-c", test.script},
                               .directory = directory.path(),
                               .environment = {std::string("PADA=") + kPada}});
  EXPECT_EQ(outcome.status, 2) << outcome;
  EXPECT_THAT(outcome.output, HasSubstr(fmt::format(R"("diagnostics":[{{"name":"{}",)", test.name.text())));
  EXPECT_THAT(outcome.output, HasSubstr(test.text));
  EXPECT_THAT(outcome.errors, HasSubstr(test.text));
}

[[maybe_unused]] const bool kRegistered = [] {
  for (const Case& test : allCases()) registerTest(test.suite, test.title, [=] { runCase(test); });
  return true;
}();

TEST(DiagnosticNames, EachHasATest) {
  std::set<std::string> untested(kDiagnosticNames.begin(), kDiagnosticNames.end());
  for (const auto& path : findPrograms("tests/language")) {
    for (const auto& diagnostic : parseExpectations(readFile(path)).diagnostics) untested.erase(diagnostic.name);
  }
  for (const Case& test : allCases()) untested.erase(std::string(test.name.text()));
  EXPECT_THAT(untested, IsEmpty()) << "Add a program that expects each of these to tests/language/errors/.";
}

}  // namespace
}  // namespace pada::testing
