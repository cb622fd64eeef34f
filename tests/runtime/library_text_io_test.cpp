// Text files on pipes and terminals, where input comes in pieces and output must not be held back.
#include <fcntl.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <string>
#include <string_view>
#include <thread>
#include <utility>

#include "runtime/library/text_io.h"

namespace pada::library {
namespace {

TextFile* openFile(const std::string& name, FileMode mode) {
  TextFile* file = nullptr;
  std::int32_t error = 0;
  const auto length = static_cast<std::int32_t>(name.size());
  EXPECT_EQ(pada_text_open(&file, mode, name.empty(), name.data(), length, "", 0, &error), Outcome::kDone);
  return file;
}

Outcome getLine(TextFile* file, std::string& line) {
  line.resize(1000);
  std::int32_t length = 0;
  const Outcome outcome = pada_text_get_line(file, line.data(), static_cast<std::int32_t>(line.size()), &length);
  line.resize(length);
  return outcome;
}

void send(int descriptor, std::string_view text) {
  ASSERT_EQ(write(descriptor, text.data(), text.size()), std::ssize(text));
}

class TextPipe : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_EQ(pipe2(ends.data(), O_NONBLOCK), 0);
    input = openFile("/dev/fd/" + std::to_string(ends[0]), FileMode::kIn);
  }

  void TearDown() override {
    pada_text_close(&input, false);
    close(ends[0]);
    close(ends[1]);
  }

  std::array<int, 2> ends{};
  TextFile* input = nullptr;
  std::string line;
};

TEST_F(TextPipe, AReadThatLacksInputConsumesNothing) {
  send(ends[1], "half a");
  EXPECT_EQ(getLine(input, line), Outcome::kNeedsInput);
  std::int32_t column = 0;
  pada_text_counter(input, Counter::kColumn, &column);
  EXPECT_EQ(column, 1);
  send(ends[1], " line\n");
  EXPECT_EQ(getLine(input, line), Outcome::kDone);
  EXPECT_EQ(line, "half a line");
}

TEST_F(TextPipe, ANumberIsNotCutWhereTheInputPauses) {
  std::array<char, kMaxItemLength> item{};
  std::int32_t length = 0;
  send(ends[1], "\n 12");
  EXPECT_EQ(pada_text_get_item(input, LexemeKind::kInteger, 0, item.data(), &length), Outcome::kNeedsInput);
  send(ends[1], "34,");
  EXPECT_EQ(pada_text_get_item(input, LexemeKind::kInteger, 0, item.data(), &length), Outcome::kDone);
  EXPECT_EQ(std::string_view(item.data(), length), "1234");
}

TEST_F(TextPipe, TheLastLineNeedsNoTerminator) {
  send(ends[1], "last");
  close(std::exchange(ends[1], -1));
  EXPECT_EQ(getLine(input, line), Outcome::kDone);
  EXPECT_EQ(line, "last");
  EXPECT_EQ(getLine(input, line), Outcome::kEndOfFile);
}

TEST_F(TextPipe, StandardOutputHoldsNothingBack) {
  std::fflush(stdout);
  const int saved = dup(STDOUT_FILENO);
  dup2(ends[1], STDOUT_FILENO);
  TextFile* const output = *pada_text_default(DefaultFile::kStandardOut);
  pada_text_put(output, "?", 1, 0);
  char item = 0;
  const Outcome outcome = pada_text_get(input, &item);
  pada_text_put(output, "", 0, 1);
  dup2(saved, STDOUT_FILENO);
  close(saved);
  EXPECT_EQ(outcome, Outcome::kDone);
  EXPECT_EQ(item, '?');
}

TEST(TextFiles, LinesFromSeveralThreadsAreWhole) {
  constexpr int kLines = 2000;
  constexpr int kWidth = 300;
  TextFile* file = openFile("", FileMode::kOut);
  const auto writeLines = [&](char letter) {
    const std::string text(kWidth, letter);
    for (int count = 0; count < kLines; ++count) {
      pada_text_put(file, text.data(), kWidth, 1);
    }
  };
  std::thread other(writeLines, 'a');
  writeLines('b');
  other.join();
  ASSERT_EQ(pada_text_reset(file, FileMode::kIn), Outcome::kDone);
  int lines = 0;
  for (std::string line; getLine(file, line) == Outcome::kDone; ++lines) {
    ASSERT_EQ(line, std::string(kWidth, line[0]));
  }
  EXPECT_EQ(lines, 2 * kLines);
  EXPECT_EQ(pada_text_close(&file, false), Outcome::kDone);
}

TEST(TextFiles, AClosedDefaultFileStaysClosed) {
  TextFile* file = openFile("", FileMode::kOut);
  ASSERT_EQ(pada_text_set_default(DefaultFile::kCurrentOut, file), Outcome::kDone);
  pada_text_close(&file, false);
  file = openFile("", FileMode::kOut);
  EXPECT_EQ(pada_text_put(*pada_text_default(DefaultFile::kCurrentOut), "x", 1, 0), Outcome::kNotOpen);
  pada_text_set_default(DefaultFile::kCurrentOut, *pada_text_default(DefaultFile::kStandardOut));
  pada_text_close(&file, false);
}

TEST(TextFiles, AFullDeviceIsReported) {
  TextFile* file = openFile("/dev/full", FileMode::kAppend);
  pada_text_put(file, "x", 1, 1);
  EXPECT_EQ(pada_text_close(&file, false), deviceFailure(ENOSPC));
}

}  // namespace
}  // namespace pada::library
