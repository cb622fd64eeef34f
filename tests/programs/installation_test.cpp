// What `cmake --install` and the Debian package deliver, used from another place than they were made for.
#include <gmock/gmock.h>

#include "tests/programs/harness.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

class Installation : public ::testing::Test {
 protected:
  std::string succeed(std::vector<std::string> command) {
    const Outcome outcome = run({std::move(command), directory.path()});
    EXPECT_EQ(outcome.status, 0) << outcome;
    return outcome.output;
  }

  void expectItWorks() {
    const std::string pada = prefix / "bin/pada";
    const std::string example = prefix / "share/pada/examples/philosophers/status_po.pada";
    for (const auto& entry : fs::recursive_directory_iterator(prefix)) EXPECT_FALSE(entry.is_symlink()) << entry;
    const std::string meals = succeed({pada, "run", example});
    succeed({pada, "build", example, "-o", "dinner"});
    EXPECT_EQ(succeed({"./dinner"}), meals);
    EXPECT_THAT(succeed({pada, "check", example, "-DN=3"}), StartsWith("ok"));
    ASSERT_TRUE(fs::remove(prefix / "lib/pada/stdlib/ada/text_io/ada-text_io.pada"));
    EXPECT_EQ(run({{pada, "run", example}}).status, 2) << "it found another standard library";
  }

  // The words that Bash would offer for the last of these.
  std::string completions(const std::string& words) {
    return succeed({"bash", "-c",
                    "source \"$0\"; COMP_WORDS=('" + std::string(kPada) + "' " + words +
                        "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _pada; echo -n \"${COMPREPLY[*]}\"",
                    std::string(kSourceDirectory) + "/packaging/completion.bash"});
  }

  ScratchDirectory directory;
  fs::path build = fs::path(kPada).parent_path();
  fs::path prefix = directory / "another place";
};

TEST_F(Installation, WorksAfterAMove) {
  succeed({"cmake", "--install", build, "--prefix", directory / "prefix"});
  fs::rename(directory / "prefix", prefix);
  const std::string manual = readFile(prefix / "share/man/man1/pada.1");
  EXPECT_THAT(manual, HasSubstr(".TP\n\\fB\\-\\-json\\fP\n\\&Print one JSON object"));
  expectItWorks();
}

TEST_F(Installation, WorksFromThePackage) {
  succeed({"cpack", "--config", build / "CPackConfig.cmake", "-B", directory.path()});
  succeed({"sh", "-c", "mv pada_*.deb pada.deb"});
  const std::string depends = succeed({"dpkg-deb", "--field", "pada.deb", "Depends"});
  EXPECT_THAT(depends, HasSubstr("libfmt"));
  EXPECT_THAT(depends, Not(HasSubstr("llvm")));
  succeed({"dpkg-deb", "--extract", "pada.deb", "root"});
  fs::rename(directory / "root/usr", prefix);
  expectItWorks();
}

TEST_F(Installation, CompletesCommandsOptionsValuesAndSources) {
  directory.write("sums.pada", "");
  directory.write("sums.txt", "");
  EXPECT_EQ(completions("c"), "check compare");
  EXPECT_EQ(completions("check --sta"), "--starvation");
  EXPECT_EQ(completions("check --order ''"), "any textual oldest");
  EXPECT_EQ(completions("check --starvation su"), "sums.pada");
  EXPECT_EQ(completions("check --json su"), "sums.pada");
  EXPECT_EQ(completions("check --html sums.t"), "sums.txt");
  EXPECT_EQ(completions("run -D su"), "");
}

}  // namespace
}  // namespace pada::testing
