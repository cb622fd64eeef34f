// Illegal text: each slip gives one error, and no text makes the parser crash or hang.
#include <gmock/gmock.h>

#include <random>

#include "frontend/limits.h"
#include "frontend/syntax/lexer.h"
#include "tests/frontend/parsed_text.h"

namespace pada::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::StartsWith;

constexpr std::string_view kProgram = R"(with Ada.Text_IO;
procedure Main is
   type Pair is record
      Left, Right : Integer := 0;
   end record;
   task Server is
      entry Put (Item : in Pair; Urgent : Boolean);
   end Server;
   task body Server is
   begin
      Serve : loop
         select
            when Ready =>
               accept Put (Item : in Pair; Urgent : Boolean) do
                  Total := Total + Item.Left;
               end Put;
         or
            terminate;
         end select;
      end loop Serve;
   end Server;
   function Twice (X : Integer) return Integer is
      Result : Integer := X * 2;
   begin
      if Result > 9 then
         Result := 9;
      end if;
      return Result;
   end Twice;
begin
   for Index in 1 .. 3 loop
      Server.Put ((Index, Twice (Index)), Urgent => False);
   end loop;
exception
   when Tasking_Error =>
      null;
end Main;
)";

struct Slip {
  std::string_view right;
  std::string_view wrong;
  std::string_view error;
};

std::string withSlip(std::string text, const Slip& slip) {
  return text.replace(text.find(slip.right), slip.right.size(), slip.wrong);
}

std::string repeat(std::string_view text, std::size_t count) {
  std::string repeated;
  while (count-- > 0) repeated += text;
  return repeated;
}

TEST(Recovery, GivesOneErrorForOneSlip) {
  ASSERT_THAT(ParsedText(std::string(kProgram)).errors(), IsEmpty());
  const std::vector<Slip> slips{
      {"Text_IO;", "Text_IO", "1: expected ';'"},
      {"Main is", "Main", "2: expected 'is'"},
      {"Main is", "Main;", "2: expected 'is', found ';'"},
      {"Pair is record", "Pair record", "3: expected 'is', found 'record'"},
      {"type Pair", "type 2", "3: expected an identifier, found '2'"},
      {"Integer := 0", "Integer = 0", "4: an initial value follows ':='"},
      {"end record", "end Pair", "5: expected 'end record;'"},
      {"Pair; Urgent", "Pair, Urgent", "7: parameters are separated by ';'"},
      {"(X : Integer", "(X Integer", "22: expected ':', found 'Integer'"},
      {"entry Put", "type T is new Integer; entry Put", "7: this kind of declaration is not allowed"},
      {"Ready =>", "Ready", "13: expected '=>'"},
      {"Total := Total", "Total = Total", "15: '=' compares"},
      {"end Put", "end Get", "16: expected 'end Put;'"},
      {"terminate;", "", "19: expected a statement"},
      {"terminate;", "terminate; else null; or delay 1.0;", "18: 'or' cannot follow the else part"},
      {"         end select;\n", "\n", "20: expected 'end select;'"},
      {"loop Serve", "loop", "20: expected 'end loop Serve;'"},
      {"(X : Integer)", "(X : String (1 .. 2))", "22: a constraint is not allowed here"},
      {" return Integer", "", "22: expected 'return', found 'is'"},
      {"Result : Integer := X", "Some : Integer := X", "23: 'Some' is a reserved word"},
      {"X * 2;", "X * 2; X := 1;", "23: expected a declaration, found a statement"},
      {"X * 2;\n   begin", "X * 2;\n", "25: expected 'begin'"},
      {"> 9 then", "> 9", "25: expected 'then'"},
      {"> 9 then", "> then", "25: expected an expression, found 'then'"},
      {"Result > 9", "(Result > 9", "25: expected ')', found 'then'"},
      {"Result > 9", "A and B or C", "25: different logical operators"},
      {"Result := 9;", "Y : Integer;", "26: a declaration is not allowed among statements"},
      {"      end if;", "", "29: expected 'end if;'"},
      {"return Result;", "end if; return Result;", "28: there is no 'if' for this to close"},
      {"return Result;", "return Result; else null;", "28: 'else' is not allowed here"},
      {"1 .. 3", "1 to 3", "31: expected 'loop', found 'to'"},
      {"False)", "False, 1)", "32: a positional association cannot follow a named one"},
      {"(Index)),", "(Index),", "32: expected ')', found ';'"},
      {"Tasking_Error", "E | others", "35: 'others' must be the only choice"},
      {"end Main;", "", "36: expected 'end Main;'"},
  };
  for (const Slip& slip : slips) {
    EXPECT_THAT(ParsedText(withSlip(std::string(kProgram), slip)).errors(), ElementsAre(StartsWith(slip.error)))
        << slip.wrong;
  }
}

TEST(Recovery, ReportsSeveralSlipsInOneRun) {
  std::string text(kProgram);
  for (const Slip& slip : {Slip{":= 0", ":= "}, {"Total +", "Total + *"}, {"> 9 then", "> 9"}})
    text = withSlip(text, slip);
  EXPECT_THAT(ParsedText(text).errors(), ElementsAre(StartsWith("4:"), StartsWith("15:"), StartsWith("25:")));
}

TEST(Recovery, KeepsATreeFitForAnalysisOnlyIfNothingIsMissing) {
  EXPECT_TRUE(ParsedText("procedure P is begin null; end Q;").compilation().isIntact);
  EXPECT_FALSE(ParsedText("procedure P is begin X := ; end P;").compilation().isIntact);
}

TEST(Recovery, SaysThatAda2022IsNotSupported) {
  for (const char* expression :
       {"[1, 2]", "T'[1]", "@ + 1", "(declare A : T := 1; B : T := 2; begin A)", "(for I in 1 .. 2 => I)",
        "(A with delta B => 1)", "(for all I in A when I > 1 => B)"}) {
    EXPECT_THAT(ParsedText(procedureWith(fmt::format("X : T := {};", expression))).errors(),
                ElementsAre(StartsWith("1: not supported: ")))
        << expression;
  }
}

TEST(Recovery, RefusesATreeBeyondTheLimits) {
  const std::size_t many = 10 * limits::kTreeHeight;
  for (const std::string& statements :
       {repeat("begin ", many), repeat("if A then ", many), "X := " + repeat("(", many),
        "X := 1" + repeat(" + 1", many), "X" + repeat(".A", many),
        "X := (if A then B" + repeat(" elsif A then B", many) + ")", "X := " + repeat("new T (", many),
        "X := " + repeat("(", 100) + "1" + repeat(repeat(" + 1", 200) + ")", 100)}) {
    EXPECT_THAT(ParsedText(procedureWith("", statements + ";")).errors(), ElementsAre(HasSubstr("is limited to")))
        << statements.substr(0, 20);
  }
  for (const char* opening : {"package P is ", "generic ", "X : access function return ", "task body T is "}) {
    EXPECT_FALSE(ParsedText(procedureWith(repeat(opening, many))).compilation().isIntact) << opening;
  }
}

TEST(Recovery, PutsNoLimitOnTheLengthOfAList) {
  const std::size_t many = 2 * limits::kTreeHeight;
  const std::string statements = repeat("X.Y := A + B;", many) + "X := (" + repeat("A.B + 1, ", many) +
                                 "0); if A then null;" + repeat("elsif A.B then null;", many) + "end if; abort " +
                                 repeat("A.B, ", many) + "C;";
  EXPECT_THAT(ParsedText(procedureWith("", statements)).errors(), IsEmpty());
}

TEST(Recovery, RejectsEveryTruncation) {
  for (std::size_t length = kProgram.find("procedure") + 1; length < kProgram.size() - 1; ++length) {
    EXPECT_FALSE(ParsedText(std::string(kProgram.substr(0, length))).errors().empty()) << length;
  }
}

TEST(Recovery, ExplainsEveryTreeWithHoles) {
  std::vector<std::string_view> pieces{"Name", "1", "'c'", "\"text\""};
  for (const syntax::Spelling& delimiter : syntax::delimiters()) pieces.push_back(delimiter.text);
  for (const syntax::Spelling& word : syntax::reservedWords()) pieces.push_back(word.text);
  std::mt19937 random(1);
  for (int round = 0; round < 3000; ++round) {
    std::string text(kProgram);
    for (int edit = 0; edit < 3; ++edit) {
      const std::string_view piece = pieces[random() % pieces.size()];
      const std::size_t place = random() % text.size();
      text.replace(place, random() % 12, fmt::format(" {} ", piece));
    }
    const ParsedText parsed(text);
    EXPECT_TRUE(parsed.compilation().isIntact || !parsed.errors().empty()) << text;
  }
}

}  // namespace
}  // namespace pada::testing
