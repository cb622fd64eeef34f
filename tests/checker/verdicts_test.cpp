// Each file in programs/ lists its checks in comments:
//
//   --  check: OPTIONS => VERDICT
//   --  says: TEXT                    the output of the check above contains TEXT
#include <gmock/gmock.h>

#include <fstream>

#include "tests/checker/checking.h"

namespace pada::testing {
namespace {

void runChecksIn(const std::string& path) {
  constexpr std::string_view kCheck = "--  check: ";
  constexpr std::string_view kSays = "--  says: ";
  std::ifstream source(path);
  std::optional<Outcome> outcome;
  for (std::string line; std::getline(source, line);) {
    SCOPED_TRACE(line);
    if (line.starts_with(kCheck)) {
      Words words = split(line.substr(kCheck.size()));
      ASSERT_TRUE(words.size() >= 2 && words[words.size() - 2] == "=>");
      outcome = check(path, {words.begin(), words.end() - 2});
      EXPECT_EQ(verdictOf(*outcome), words.back()) << *outcome;
    } else if (line.starts_with(kSays)) {
      ASSERT_TRUE(outcome);
      EXPECT_THAT(outcome->output, ::testing::HasSubstr(line.substr(kSays.size())));
    }
  }
  EXPECT_TRUE(outcome) << "the file lists no check";
}

[[maybe_unused]] const bool kRegistered = [] {
  for (const auto& path : findPrograms("tests/checker/programs")) {
    registerTest("Verdicts", path.stem(), [path] { runChecksIn(path); });
  }
  return true;
}();

}  // namespace
}  // namespace pada::testing
