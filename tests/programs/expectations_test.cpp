// The harness must fail a language test for each kind of shortfall.
#include "tests/programs/expectations.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

namespace pada::testing {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::IsEmpty;
using ::testing::StartsWith;
using Diagnostic = Expectations::Diagnostic;

std::vector<std::string> faultsOf(std::string_view source, const Outcome& outcome) {
  return findFaults(parseExpectations(source), "t.pada", outcome);
}

std::string withExcerpt(const std::string& header) { return header + "\n   X := Y;  -- error: a\n   ^\n"; }

std::string asJson(const std::vector<Diagnostic>& diagnostics) {
  std::string list;
  for (const Diagnostic& each : diagnostics) {
    if (!list.empty()) list += ',';
    list += fmt::format(R"({{"name":"{}","severity":"{}","line":{},"text":"{}"}})", each.name, each.severity, each.line,
                        each.text);
  }
  return R"({"diagnostics":[)" + list + "]}";
}

// As if the command had rejected the source with these errors.
std::vector<std::string> faultsOfReport(std::string_view source, const std::vector<Diagnostic>& errors) {
  Outcome outcome{.status = 2};
  for (const Diagnostic& error : errors) {
    if (error.line == 0) {
      outcome.errors += fmt::format("pada: error: {}\n", error.text);
    } else {
      outcome.errors += withExcerpt(fmt::format("t.pada:{}:1: error: {}", error.line, error.text));
    }
  }
  return findFaults(parseExpectations(source), "t.pada", outcome, asJson(errors));
}

TEST(Expectations, ReadsEveryKind) {
  const Expectations expected = parseExpectations(
      "-- out:  1\nP;  -- out:\n-- in: text\n-- args: a b\n-- flags: -D N=3\n-- status: 4\n-- gnat: pada only\n");
  EXPECT_EQ(expected.output, " 1\n\n");
  EXPECT_EQ(expected.input, "text\n");
  EXPECT_THAT(expected.arguments, ElementsAre("a", "b"));
  EXPECT_THAT(expected.flags, ElementsAre("-D", "N=3"));
  EXPECT_EQ(expected.status, 4);
  EXPECT_EQ(expected.gnatExemption, "pada only");
}

TEST(Expectations, RefusesMalformedAndEmptyTests) {
  for (const char* source :
       {"null;", "-- status: many", "-- out: a\n-- gnat: differs", "-- error: no-such-name", "-- warning:"}) {
    EXPECT_THROW(parseExpectations(source), std::runtime_error) << source;
  }
}

TEST(Expectations, ComparesOutputStatusAndErrors) {
  EXPECT_THAT(faultsOf("-- out: a", {.status = 0, .output = "a\n"}), IsEmpty());
  EXPECT_THAT(faultsOf("-- out: a", {.status = 0, .output = "b\n"}), ElementsAre("output line 1 is 'b', not 'a'"));
  EXPECT_THAT(faultsOf("-- out: a", {.status = 0, .output = "a\nb\n"}), ElementsAre("the output differs after line 1"));
  EXPECT_THAT(faultsOf("-- out: a", {.status = 1, .output = "a\n"}), ElementsAre("the status is 1, not 0"));
  EXPECT_THAT(faultsOf("-- out: a", {.status = 0, .output = "a\n", .errors = "b\n"}),
              ElementsAre("standard error is not empty"));
  EXPECT_THAT(faultsOf("-- out: a", {.status = 0, .timedOut = true, .output = "a\n"}),
              ElementsAre("it did not finish"));
  EXPECT_THAT(faultsOf("-- err: a", {.status = 0, .errors = "b\n"}), ElementsAre("standard error lacks 'a'"));
}

TEST(Expectations, WantsEachErrorOnItsLineAndNoOther) {
  const char* source = "\nX := Y;  -- error: undeclared first  -- error: not-a-type\n";
  const Diagnostic first{.severity = "error", .name = "undeclared", .line = 2, .text = "the first"};
  const Diagnostic second{.severity = "error", .name = "not-a-type", .line = 2, .text = "the second"};
  const Diagnostic later{.severity = "error", .name = "undeclared", .line = 3, .text = "the first"};
  EXPECT_THAT(faultsOfReport(source, {first, second}), IsEmpty());
  EXPECT_THAT(faultsOfReport(source, {first, second, later}),
              ElementsAre("unexpected error on line 3: undeclared 'the first'"));
  EXPECT_THAT(faultsOfReport(source, {first}), ElementsAre("line 2 lacks the error not-a-type ''"));
}

TEST(Expectations, WantsBothTheNameAndTheText) {
  const char* source = "X := Y;  -- error: undeclared first";
  const char* lack = "line 1 lacks the error undeclared 'first'";
  EXPECT_THAT(faultsOfReport(source, {{.severity = "error", .name = "not-a-type", .line = 1, .text = "first"}}),
              Contains(lack));
  EXPECT_THAT(faultsOfReport(source, {{.severity = "error", .name = "undeclared", .line = 1, .text = "other"}}),
              Contains(lack));
}

TEST(Expectations, TellsErrorsWithAPlaceFromThoseWithout) {
  const Diagnostic unplaced{.severity = "error", .name = "no-main", .text = "none"};
  EXPECT_THAT(faultsOfReport("-- unplaced: no-main", {unplaced}), IsEmpty());
  EXPECT_THAT(faultsOfReport("-- error: no-main", {unplaced}), Contains("unexpected error on line 0: no-main 'none'"));
}

TEST(Expectations, WantsTheJsonToAgreeWithWhatWasPrinted) {
  const Expectations expected = parseExpectations("X := Y;  -- error: undeclared");
  const Outcome outcome{.status = 2,
                        .errors = withExcerpt("t.pada:1:1: error: no") + withExcerpt("t.pada:1:1: note: see")};
  const auto jsonWithLine = [](int line) {
    return asJson({{.severity = "error", .name = "undeclared", .line = line, .text = "no"}});
  };
  EXPECT_THAT(findFaults(expected, "t.pada", outcome, jsonWithLine(1)), IsEmpty());
  for (const std::string& json : {std::string(), asJson({}), jsonWithLine(2)}) {
    EXPECT_THAT(findFaults(expected, "t.pada", outcome, json),
                ElementsAre("--json does not list the diagnostics that were printed"));
  }
}

TEST(Expectations, WantsNoWarningThatIsNotMarked) {
  const Outcome outcome{.status = 0, .output = "a\n", .errors = withExcerpt("t.pada:1:1: warning: odd")};
  const std::string json = asJson({{.severity = "warning", .name = "unknown-pragma", .line = 1, .text = "odd"}});
  EXPECT_THAT(findFaults(parseExpectations("P;  -- warning: unknown-pragma\n-- out: a"), "t.pada", outcome, json),
              IsEmpty());
  EXPECT_THAT(faultsOf("-- out: a", outcome), ElementsAre(StartsWith("unexpected warning on line 1")));
}

}  // namespace
}  // namespace pada::testing
