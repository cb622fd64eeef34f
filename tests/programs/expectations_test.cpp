// The harness must fail a language test for each kind of shortfall.
#include "tests/programs/expectations.h"

#include <gmock/gmock.h>

namespace pada::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

std::vector<std::string> faultsOf(std::string_view source, const Outcome& outcome) {
  return findFaults(parseExpectations(source), "t.pada", outcome);
}

std::string diagnostic(const std::string& header) { return header + "\n   X := Y;  -- error: a\n   ^\n"; }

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
  for (const char* source : {"null;", "-- status: many", "-- out: a\n-- gnat: differs"}) {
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
  const char* source = "\nX := Y;  -- error: first  -- error: second\n";
  const std::string both = diagnostic("t.pada:2:1: error: the first") + diagnostic("t.pada:1:1: note: see") +
                           diagnostic("t.pada:2:6: error: the second");
  EXPECT_THAT(faultsOf(source, {.status = 2, .errors = both}), IsEmpty());
  EXPECT_THAT(faultsOf(source, {.status = 2, .errors = both + diagnostic("t.pada:3:1: error: the first")}),
              ElementsAre("unexpected error on line 3: the first"));
  EXPECT_THAT(faultsOf(source, {.status = 2, .errors = diagnostic("t.pada:2:1: error: the first")}),
              ElementsAre("line 2 lacks the error 'second'"));
}

TEST(Expectations, WantsNoWarningThatIsNotMarked) {
  const Outcome outcome{.status = 0, .output = "a\n", .errors = diagnostic("t.pada:1:1: warning: odd")};
  EXPECT_THAT(faultsOf("P;  -- warning: odd\n-- out: a", outcome), IsEmpty());
  EXPECT_THAT(faultsOf("-- out: a", outcome), ElementsAre("unexpected warning on line 1: odd"));
}

}  // namespace
}  // namespace pada::testing
