// Lexical elements, seen through the trees that they make.
#include <gmock/gmock.h>

#include "frontend/limits.h"
#include "tests/frontend/parsed_text.h"

namespace pada::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

TEST(Lexer, KeepsNumbersExact) {
  EXPECT_EQ(treeOf("1_000"), "1000");
  EXPECT_EQ(treeOf("12E+3"), "(integer 12 10 3)");
  EXPECT_EQ(treeOf("3.141_5e-2"), "(real 31415 10 -6)");
  EXPECT_EQ(treeOf("16#F.fE#E2"), "(real ffe 16 0)");
  EXPECT_EQ(treeOf("0E99999999999999999999"), "0");
  EXPECT_EQ(treeOf("A (1..2)"), "(apply a (.. 1 2))");
}

TEST(Lexer, NamesTheFaultInALiteralOrIdentifier) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"2#102#", "'2' is not a digit in base 2"},
      {"17#1#", "a base must be between 2 and 16"},
      {"16#FF", "expected '#' to close the based literal"},
      {"1__0", "an underscore in a number must stand between digits"},
      {"1.", "expected a digit"},
      {"1E-2", "an integer literal cannot have a negative exponent"},
      {"1.0E999999", "the exponent of a literal is limited to 20000"},
      {std::string(limits::kLiteralDigits + 1, '7'), "a numeric literal is limited to 5000 digits"},
      {"5mod 2", "a number must be separated from the word after it"},
      {"A__B", "an identifier cannot have two underscores in a row"},
      {"A_", "an identifier cannot end with an underscore"},
      {"\"open", "this string is not closed on its line"},
      {"A $ B", "illegal character '$'"},
      {"A != B", "'!=' is written '/=' in Ada"},
  };
  for (const auto& [text, error] : cases) EXPECT_EQ(treeOf(text), "1: " + error);
}

TEST(Lexer, TellsTicksFromCharacterLiterals) {
  EXPECT_EQ(treeOf("Character'('a')"), "(qualify character 'a')");
  EXPECT_EQ(treeOf("''' & 'A' & '('"), "(& (& ''' 'A') '(')");
  EXPECT_EQ(treeOf("P.all'Size"), "(all p)'size");
}

TEST(Lexer, ReadsTheObsolescentReplacements) {
  EXPECT_EQ(treeOf("%100%% sure%"), "<100% sure>");
  EXPECT_EQ(treeOf("8:17:"), "(integer 17 8 0)");
  EXPECT_EQ(treeOf("(1 ! 2 => 3)"), "(aggregate _ 1|2=>3)");
}

TEST(Lexer, KeepsTheBytesOfAString) {
  EXPECT_EQ(treeOf(R"("say ""hi"" -- there")"), R"(<say "hi" -- there>)");
  EXPECT_EQ(treeOf("\"\xE9\x85\xC3\xA9\""), "<\xE9\x85\xC3\xA9>");
}

TEST(Lexer, GivesLatin1AndUtf8TheSameNames) {
  EXPECT_EQ(treeOf("\xC9T\xC9 & '\xE9'"), "(& \u00E9t\u00E9 '\u00E9')");
  EXPECT_EQ(treeOf("\u00C9T\u00C9 & '\u00E9'"), "(& \u00E9t\u00E9 '\u00E9')");
  EXPECT_EQ(treeOf("\u03A0"), "\u03C0");
}

TEST(Lexer, CountsEveryKindOfLineEnd) {
  for (const std::string end : {"\n", "\r\n", "\r"}) {
    const ParsedText text("procedure P is -- note" + end + "\fbegin" + end + "\t$ null; end;");
    EXPECT_THAT(text.errors(), ElementsAre("3: illegal character '$'"));
  }
}

TEST(Lexer, ReadsUtf16InBothOrdersWithOrWithoutAMark) {
  for (const std::u16string text : {u"\uFEFFX \u00E9\U0001F600\x1A", u"X \u00E9\U0001F600"}) {
    std::string little;
    std::string big;
    for (const char16_t unit : text) {
      little += {static_cast<char>(unit), static_cast<char>(unit >> 8)};
      big += {static_cast<char>(unit >> 8), static_cast<char>(unit)};
    }
    EXPECT_EQ(SourceFile("t", little).text(), "X \u00E9\U0001F600");
    EXPECT_EQ(SourceFile("t", big).text(), "X \u00E9\U0001F600");
  }
}

TEST(Lexer, DropsAControlZOnlyAtTheEnd) {
  EXPECT_THAT(ParsedText("\xEF\xBB\xBFprocedure P;\r\n\x1A\r\n").errors(), IsEmpty());
  EXPECT_THAT(ParsedText("procedure \x1A P;").errors(), ElementsAre(HasSubstr("illegal character U+001A")));
}

}  // namespace
}  // namespace pada::testing
