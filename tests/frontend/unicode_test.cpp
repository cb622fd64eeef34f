// Encodings, and the columns that text takes.
#include "support/unicode.h"

#include <gtest/gtest.h>

namespace pada {
namespace {

using namespace std::string_literals;

const std::string kAccented = "e\u0301";  // A letter and an accent that combines with it.

TEST(Unicode, TakesTextThatIsNotUtf8ForLatin1) {
  EXPECT_EQ(toUtf8("café"), "café");
  EXPECT_EQ(toUtf8("caf\xE9"), "café");
  EXPECT_EQ(toUtf8("\xC3\xA9\xE9"), "Ã©é");
}

TEST(Unicode, AnyBytesSurviveLatin1) {
  std::string bytes = "日本";
  for (int byte = 0; byte < 256; ++byte) bytes += static_cast<char>(byte);
  const std::string text = latin1ToUtf8(bytes);
  EXPECT_EQ(toUtf8(text), text);
  EXPECT_EQ(utf8ToLatin1(text), bytes);
  EXPECT_EQ(utf8ToLatin1("é日"), "\xE9日");
}

TEST(Unicode, ConvertsOnlyWhatIsUtf16) {
  EXPECT_EQ(utf16ToUtf8IfNeeded("x\0y\0\x3D\xD8\x00\xDE"s), "xy\U0001F600");
  EXPECT_EQ(utf16ToUtf8IfNeeded("\0x\0y\xD8\x3D\0z"s), "xy\uFFFDz");
  EXPECT_EQ(utf16ToUtf8IfNeeded("caf\xE9"), "caf\xE9");
}

TEST(Unicode, CountsColumns) {
  EXPECT_EQ(columnWidth("a日本"), 5U);
  EXPECT_EQ(columnWidth(kAccented), 1U);
  EXPECT_EQ(columnWidth("a\u200Db"), 2U);
  EXPECT_EQ(columnWidth("caf\xE9\x85\t"), 6U);
}

TEST(Unicode, AlignsByColumns) {
  EXPECT_EQ(alignLeft("日本", 5), "日本 ");
  EXPECT_EQ(alignRight(kAccented, 3), "  " + kAccented);
  EXPECT_EQ(alignLeft("日本", 3), "日本");
}

TEST(Unicode, CutsBetweenWholeCharacters) {
  EXPECT_EQ(firstColumns("日本語", 5), "日本");
  EXPECT_EQ(lastColumns("日本語", 5), "本語");
  EXPECT_EQ(firstColumns(kAccented + "x", 1), kAccented);
  EXPECT_EQ(lastColumns(kAccented + "x", 1), "x");
  EXPECT_EQ(lastColumns("x" + kAccented, 1), kAccented);
  EXPECT_EQ(lastColumns(kAccented, 0), "");
  EXPECT_EQ(lastColumns("ab", 2), "ab");
}

}  // namespace
}  // namespace pada
