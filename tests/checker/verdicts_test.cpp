// Each file in programs/, and each language test of tasking, lists its checks in comments:
//
//   --  check: OPTIONS => VERDICT
//   --  says: TEXT                    the output of the check above contains TEXT
//   --  ends with: STATUS...          those are all the exit statuses that it finds
//   --  needs: POINT                  for remove_points: some check here fails without that interleaving point
#include <gmock/gmock.h>

#include <algorithm>
#include <fstream>

#include "tests/checker/checking.h"

namespace pada::testing {
namespace {

Words exitStatusesOf(const std::string& path, Words options) {
  options.emplace_back("--json");
  const llvm::json::Object result = jsonOf(check(path, options));
  Words statuses;
  for (const llvm::json::Value& status : *result.getArray("exit_statuses")) {
    statuses.push_back(std::to_string(status.getAsInteger().value()));
  }
  return statuses;
}

// The audit follows a search that has found nothing, and turns its verdict into `incomplete` if it fails.
Words withAudit(Words options) {
  if (std::ranges::find(options, "--random") == options.end()) options.emplace_back("--audit");
  return options;
}

void runChecksIn(const std::string& path) {
  constexpr std::string_view kCheck = "--  check: ";
  constexpr std::string_view kSays = "--  says: ";
  constexpr std::string_view kEnds = "--  ends with: ";
  std::ifstream source(path);
  Words options;
  std::optional<Outcome> outcome;
  for (std::string line; std::getline(source, line);) {
    SCOPED_TRACE(line);
    if (line.starts_with(kCheck)) {
      Words words = split(line.substr(kCheck.size()));
      ASSERT_TRUE(words.size() >= 2 && words[words.size() - 2] == "=>");
      options.assign(words.begin(), words.end() - 2);
      outcome = check(path, withAudit(options));
      EXPECT_EQ(verdictOf(*outcome), words.back()) << *outcome;
    } else if (line.starts_with(kSays)) {
      ASSERT_TRUE(outcome);
      EXPECT_THAT(outcome->output, ::testing::HasSubstr(line.substr(kSays.size())));
    } else if (line.starts_with(kEnds)) {
      EXPECT_EQ(exitStatusesOf(path, options), split(line.substr(kEnds.size())));
    }
  }
  EXPECT_TRUE(outcome) << "the file lists no check";
}

[[maybe_unused]] const bool kRegistered = [] {
  for (const auto& path : findPrograms("tests/checker/programs")) {
    registerTest("Verdicts", path.stem(), [path] { runChecksIn(path); });
  }
  for (const auto& path : findPrograms("tests/language/tasking")) {
    registerTest("Verdicts", languageTestName(path), [path] { runChecksIn(path); });
  }
  return true;
}();

}  // namespace
}  // namespace pada::testing
