// Follows the README and the tutorial as a reader would, in an empty directory.
//
// An `ada` block is saved under the last file name before it. Each line of an `sh` block must succeed. A `console`
// block has a command after `$` and then all that it prints, where a line of `...` stands for any lines.
#include <gmock/gmock.h>

#include <cstdlib>
#include <regex>
#include <span>
#include <sstream>

#include "tests/programs/harness.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

namespace fs = std::filesystem;
using Lines = std::vector<std::string>;
using LineSpan = std::span<const std::string>;

Lines linesOf(const std::string& text) {
  Lines lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

bool matches(LineSpan shown, LineSpan printed) {
  if (shown.empty()) return printed.empty();
  if (shown.front() == "...") {
    return matches(shown.subspan(1), printed) || (!printed.empty() && matches(shown, printed.subspan(1)));
  }
  return !printed.empty() && shown.front() == printed.front() && matches(shown.subspan(1), printed.subspan(1));
}

class Documents : public ::testing::Test {
 protected:
  Documents() {
    fs::create_directory_symlink(fs::path(kPada).parent_path(), directory_ / "build");
    fs::create_directory_symlink(fs::path(kSourceDirectory) / "examples", directory_ / "examples");
  }

  // Returns the number of commands run.
  int follow(const std::string& page) {
    const Lines lines = linesOf(readFile(fs::path(kSourceDirectory) / page));
    const std::regex fileName("`(\\w+\\.pada)`");
    for (auto line = lines.begin(); line != lines.end(); ++line) {
      if (std::smatch found; std::regex_search(*line, found, fileName)) lastFileName_ = found[1];
      if (!line->starts_with("```")) continue;
      const auto end = std::find(line + 1, lines.end(), "```");
      if (end == lines.end()) return 0;
      followBlock(line->substr(3), {line + 1, end});
      line = end;
    }
    return commands_;
  }

 private:
  void followBlock(const std::string& language, LineSpan block) {
    if (language == "ada") {
      std::string text;
      for (const std::string& line : block) text += line + '\n';
      directory_.write(lastFileName_, text);
    } else if (language == "console") {
      const Outcome outcome = shell(block.front().substr(2));
      EXPECT_TRUE(matches(block.subspan(1), linesOf(outcome.output))) << block.front() << '\n' << outcome;
    } else if (language == "sh") {
      for (const std::string& command : block) {
        if (command.starts_with("./setup.sh")) continue;  // .ci/run runs those, and they run this.
        const Outcome outcome = shell(command);
        EXPECT_EQ(outcome.status, 0) << command << '\n' << outcome;
      }
    }
  }

  Outcome shell(const std::string& command) {
    ++commands_;
    const std::string path = "PATH=" + directory_ / "build" + ':' + std::getenv("PATH");
    return run({{"sh", "-c", "exec 2>&1; " + command}, directory_.path(), {path}});
  }

  ScratchDirectory directory_;
  std::string lastFileName_;
  int commands_ = 0;
};

TEST_F(Documents, TheReadmeIsTrue) { EXPECT_GE(follow("README.md"), 4); }

TEST_F(Documents, TheTutorialIsTrue) { EXPECT_GE(follow("docs/tutorial.md"), 5); }

TEST(DocumentLinks, LeadToFiles) {
  std::vector<fs::path> pages{fs::path(kSourceDirectory) / "README.md",
                              fs::path(kSourceDirectory) / "examples/README.md"};
  for (const auto& entry : fs::directory_iterator(fs::path(kSourceDirectory) / "docs")) pages.push_back(entry.path());
  const std::regex link(R"(\]\(([^):#]+)[)#])");
  for (const fs::path& page : pages) {
    const std::string text = readFile(page);
    for (std::sregex_iterator found(text.begin(), text.end(), link), end; found != end; ++found) {
      EXPECT_TRUE(fs::exists(page.parent_path() / found->str(1))) << page << " links to " << found->str(1);
    }
  }
}

}  // namespace
}  // namespace pada::testing
