// With `--json` a script gets one object, whatever is wrong with the source or the command line.
#include <gmock/gmock.h>
#include <llvm/Support/JSON.h>

#include "tests/programs/harness.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::StartsWith;

// Throws unless standard output is one object in valid UTF-8.
llvm::json::Object objectOf(const Outcome& outcome) {
  const auto value = llvm::expectedToOptional(llvm::json::parse(outcome.output));
  if (!value || value->getAsObject() == nullptr)
    throw std::runtime_error("not one object: " + outcome.output + outcome.errors);
  return *value->getAsObject();
}

std::vector<std::string> fieldOfEach(const Outcome& outcome, llvm::StringRef key) {
  llvm::json::Object report = objectOf(outcome);
  std::vector<std::string> fields;
  for (const llvm::json::Value& diagnostic : *report["diagnostics"].getAsArray()) {
    fields.emplace_back(diagnostic.getAsObject()->getString(key).value());
  }
  return fields;
}

class JsonDiagnostics : public ::testing::Test {
 protected:
  JsonDiagnostics() {
    directory.write("good.pada", "procedure Good is N : constant := 1; begin null; end;");
    directory.write("odd.pada", "procedure Odd is pragma Sparkle; begin null; end;");
    directory.write("bad.pada", "procedure Bad is\n   X : Integer;\n   X : Float;\nbegin null; end;");
  }

  // The arguments are read by a shell.
  [[nodiscard]] Outcome pada(const std::string& arguments) const {
    return run({.arguments = {"bash", "-c", "exec \"$0\" " + arguments, kPada}, .directory = directory.path()});
  }

  ScratchDirectory directory;
};

TEST_F(JsonDiagnostics, BadSourceGivesEachFieldAndTheUsualText) {
  const Outcome outcome = pada("check bad.pada --json");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_EQ(outcome.output,
            R"({"verdict":"error","reason":"'X' is already declared here","diagnostics":[)"
            R"({"name":"duplicate-declaration","severity":"error","file":"bad.pada","line":3,"column":4,)"
            R"("text":"'X' is already declared here",)"
            R"("notes":[{"file":"bad.pada","line":2,"column":4,"text":"the earlier declaration"}]}]})"
            "\n");
  EXPECT_THAT(outcome.errors, StartsWith("bad.pada:3:4: error: 'X' is already declared here\n"));
  EXPECT_EQ(outcome.errors, pada("check bad.pada").errors);
}

TEST_F(JsonDiagnostics, AnErrorWithoutAPlaceHasNulls) {
  EXPECT_THAT(pada("check absent.pada --json").output,
              HasSubstr(R"("file":null,"line":null,"column":null,"text":"cannot read)"));
}

TEST_F(JsonDiagnostics, EachWayToStatusTwoGivesAnObject) {
  directory.write("spec.pada", "package Spec is end;");
  directory.write("torn.pada", "procedure Torn is begin null end;");
  directory.write(
      "wide.pada",
      "procedure Wide is type Word is mod 2**64; Row : array (Word range 2**63 .. 2**63) of Word; begin null; end;");
  const std::vector<std::pair<std::string, std::string>> failures{
      {"absent.pada", "unreadable-file"},
      {"torn.pada", "expected-semicolon"},
      {"bad.pada", "duplicate-declaration"},
      {"wide.pada", "unsupported-index"},
      {"spec.pada", "no-main"},
      {"good.pada --main Other", "main-not-found"},
      {"good.pada -D N=+", "definition-not-expression"},
      {"good.pada --use A=B", "bad-substitution"},
      {"good.pada -D N", "bad-usage"},
      {"good.pada -I absent", "bad-usage"},
      {"", "bad-usage"},
      {"good.pada --html absent/page.html", "command-failed"},
      {"good.pada --html good.pada", "command-failed"},
      {"good.pada --html /dev/full", "command-failed"},
  };
  for (const std::string command : {"check --json ", "compare --json --runs 1 --workers 1,2 "}) {
    for (const auto& [arguments, name] : failures) {
      SCOPED_TRACE(command + arguments);
      const Outcome outcome = pada(command + arguments);
      EXPECT_EQ(outcome.status, 2);
      EXPECT_EQ(objectOf(outcome).getString("verdict"), "error");
      ASSERT_THAT(fieldOfEach(outcome, "name"), ElementsAre(name));
      EXPECT_THAT(outcome.errors, HasSubstr("error: " + fieldOfEach(outcome, "text").front()));
    }
  }
}

TEST_F(JsonDiagnostics, AWrongCommandGivesAnObjectToo) {
  for (const char* arguments : {"chekc good.pada --json", "run good.pada --json", "--json"}) {
    EXPECT_THAT(fieldOfEach(pada(arguments), "name"), ElementsAre("bad-usage")) << arguments;
  }
}

TEST_F(JsonDiagnostics, WithoutTheOptionStandardOutputStaysEmpty) {
  for (const char* arguments : {"check bad.pada", "compare good.pada bad.pada", "check good.pada --html absent/page",
                                "check good.pada --quickly -- --json"}) {
    const Outcome outcome = pada(arguments);
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_EQ(outcome.output, "") << arguments;
  }
}

TEST_F(JsonDiagnostics, AComparisonListsThoseOfEachDesignUpToTheBadOne) {
  const Outcome outcome = pada("compare odd.pada bad.pada --json");
  EXPECT_THAT(fieldOfEach(outcome, "file"), ElementsAre("odd.pada", "bad.pada"));
  EXPECT_EQ(objectOf(outcome).getString("reason"), "'X' is already declared here");
}

TEST_F(JsonDiagnostics, WarningsComeWithTheVerdict) {
  const Outcome outcome = pada("check odd.pada --json");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(objectOf(outcome).getString("verdict"), "ok");
  EXPECT_THAT(fieldOfEach(outcome, "name"), ElementsAre("unknown-pragma"));
  EXPECT_THAT(fieldOfEach(outcome, "severity"), ElementsAre("warning"));
  EXPECT_THAT(fieldOfEach(pada("check good.pada --json"), "name"), IsEmpty());
}

TEST_F(JsonDiagnostics, WarningsSurviveAProgramThatEndsTheCheck) {
  directory.write("quit.pada", R"(
      procedure Quit is
         pragma Sparkle;
         procedure Leave (Status, Format : Long_Integer) with Import, Convention => C, External_Name => "errx";
      begin
         Leave (2, 0);
      end Quit;)");
  const Outcome outcome = pada("check quit.pada --json");
  EXPECT_EQ(objectOf(outcome).getString("verdict"), "incomplete");
  EXPECT_THAT(fieldOfEach(outcome, "name"), ElementsAre("unknown-pragma"));
}

TEST_F(JsonDiagnostics, AnyEncodingOfTheSourceBecomesUtf8) {
  const std::string latin1 = "procedure P is begin Caf\xE9; end;";
  std::string utf16;
  for (const char byte : latin1) utf16 += {byte, '\0'};
  for (const std::string& source : {latin1, utf16, std::string("procedure P is begin Caf\u00E9; end;")}) {
    directory.write("p.pada", source);
    EXPECT_THAT(fieldOfEach(pada("check p.pada --json"), "text"), ElementsAre("'Caf\u00E9' is not declared"));
  }
}

TEST_F(JsonDiagnostics, AnyBytesOfAPathOrAnOptionAreEscaped) {
  directory.write("\xFF\"\n\\.pada", "procedure P is begin Q; end;");
  EXPECT_THAT(fieldOfEach(pada(R"(check $'\xFF"\n\\.pada' --json)"), "file"), ElementsAre("\u00FF\"\n\\.pada"));
  EXPECT_THAT(fieldOfEach(pada(R"(check good.pada --json -D $'\xFF\x01')"), "text"),
              ElementsAre(HasSubstr("\u00FF\x01")));
}

TEST_F(JsonDiagnostics, AFullStandardOutputKeepsTheStatus) {
  EXPECT_EQ(pada("check bad.pada --json >/dev/full").status, 2);
  EXPECT_EQ(pada("check --json >/dev/full").status, 2);
}

}  // namespace
}  // namespace pada::testing
