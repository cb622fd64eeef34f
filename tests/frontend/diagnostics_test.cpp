// How diagnostics are collected and printed.
#include "frontend/diagnostics/diagnostics.h"

#include <gmock/gmock.h>

#include "frontend/diagnostics/terminal.h"
#include "frontend/limits.h"

namespace pada {
namespace {

using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::Not;

// An error on the word `bad`.
std::string renderError(const std::string& text) {
  const SourceFile file("f", text);
  Diagnostics diagnostics;
  diagnostics.error("undeclared", {&file, static_cast<std::uint32_t>(text.find("bad")), 3}, "no");
  return renderForTerminal(diagnostics.messages());
}

TEST(Diagnostics, MarksTheSpanUnderItsLine) {
  EXPECT_EQ(renderError("one\r\nis bad;\r\n"), "f:2:4: error: no\nis bad;\n   ^~~\n");
}

TEST(Diagnostics, KeepsTheCaretInPlaceAfterTabsAndWideCharacters) {
  EXPECT_EQ(renderError("a\tbad"), "f:1:3: error: no\na       bad\n        ^~~\n");
  EXPECT_EQ(renderError("\u00E9 bad"), "f:1:3: error: no\n\u00E9 bad\n  ^~~\n");
  EXPECT_EQ(renderError("\xE9 bad"), renderError("\u00E9 bad"));
  EXPECT_EQ(renderError("\u4E2D bad"), "f:1:3: error: no\n\u4E2D bad\n   ^~~\n");
}

TEST(Diagnostics, PassesNoControlCharacterToTheTerminal) {
  EXPECT_THAT(renderError("\x1B[2J bad"), Not(HasSubstr("\x1B")));
}

TEST(Diagnostics, ShowsOnlyTheNeighbourhoodInALongLine) {
  const std::string side(100'000, '.');
  const std::string rendered = renderError(side + "bad" + side);
  EXPECT_THAT(rendered, HasSubstr("f:1:100001: error: no\n" + std::string(83, '.') + "bad"));
  EXPECT_THAT(rendered, EndsWith("\n" + std::string(83, ' ') + "^~~\n"));
  EXPECT_LT(rendered.size(), 300);
}

TEST(Diagnostics, SortsByPlaceDropsRepeatsAndKeepsNotes) {
  const SourceFile file("f", "a\nb\n");
  Diagnostics diagnostics;
  diagnostics.error("undeclared", {&file, 2, 1}, "second").note({&file, 0, 4}, "see").note({}, "nowhere");
  diagnostics.warning("unknown-pragma", {&file, 0, 1}, "first");
  diagnostics.error("undeclared", {&file, 2, 1}, "second");
  diagnostics.error("undeclared", {}, "about {}", "usage");
  EXPECT_EQ(
      renderForTerminal(diagnostics.messages()),
      "f:1:1: warning: first\na\n^\nf:2:1: error: second\nb\n^\nf:1:1: note: see\na\n^\npada: error: about usage\n");
  EXPECT_THAT(renderForTerminal(diagnostics.messages(), true), HasSubstr("\x1B[1;31merror:"));
}

TEST(Diagnostics, GivesDataThatOutlivesTheSource) {
  std::vector<Message> messages;
  {
    const SourceFile file("f", "one\nis bad;\n");
    Diagnostics diagnostics;
    diagnostics.error("undeclared", {&file, 7, 3}, "no {}", "good").note({&file, 0, 3}, "see");
    diagnostics.warning("unknown-pragma", {}, "odd");
    messages = diagnostics.messages();
  }
  ASSERT_EQ(messages.size(), 2);
  const Message& error = messages[0];
  EXPECT_EQ(error.name, "undeclared");
  EXPECT_EQ(error.severity, Severity::kError);
  EXPECT_EQ(error.remark.text, "no good");
  const Place& place = error.remark.place.value();
  EXPECT_EQ(place.file, "f");
  EXPECT_EQ(place.line, 2);
  EXPECT_EQ(place.column, 4);
  EXPECT_EQ(place.excerpt.marked, "bad");
  ASSERT_EQ(error.notes.size(), 1);
  EXPECT_EQ(error.notes[0].text, "see");
  EXPECT_EQ(error.notes[0].place.value().line, 1);
  EXPECT_EQ(messages[1].severity, Severity::kWarning);
  EXPECT_FALSE(messages[1].remark.place);
}

TEST(Diagnostics, CutsALongTextBetweenCharacters) {
  const std::string start(999, 'a');
  EXPECT_EQ(remarkAt({}, start + "\u00E9 and more").text, start + "...");
}

TEST(Diagnostics, ShowsABoundedNumberOfErrors) {
  Diagnostics diagnostics;
  for (std::size_t number = 1; number <= 2 * limits::kDiagnosticsShown; ++number)
    diagnostics.error("undeclared", {}, "{}", number);
  EXPECT_THAT(renderForTerminal(diagnostics.messages()),
              EndsWith("error: 200\npada: note: only the first 200 errors are shown\n"));
}

}  // namespace
}  // namespace pada
