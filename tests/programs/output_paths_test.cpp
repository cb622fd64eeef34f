// Every option that names an output, with every kind of path. A faulty build might replace a device, so the system's
// are reached only through descriptors.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <filesystem>

#include "tests/programs/harness.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

constexpr std::string_view kHello = R"(with Ada.Text_IO;
procedure Hello is
begin
   Ada.Text_IO.Put_Line ("hello");
end Hello;
)";

constexpr std::string_view kWrong = R"(with Ada.Text_IO;
procedure Wrong is
begin
   Ada.Text_IO.Put_Line ("hello");
   pragma Assert (False);
end Wrong;
)";

class InShell {
 protected:
  InShell() {
    directory.write("hello.pada", kHello);
    directory.write("wrong.pada", kWrong);
  }

  [[nodiscard]] Outcome shell(const std::string& script) const {
    return run({{"sh", "-c", R"(pada() { "$0" "$@"; }; )" + script, kPada}, directory.path()});
  }
  [[nodiscard]] std::string contents(std::string_view name) const { return readFile(directory / name); }

  ScratchDirectory directory;
};

struct Writer {
  std::string name;
  std::string command;  // The path follows.
  std::string opening;  // Of what it writes.
};

std::ostream& operator<<(std::ostream& stream, const Writer& writer) { return stream << writer.name; }

class OutputPaths : public ::testing::TestWithParam<Writer>, public InShell {
 protected:
  // `@` stands for the command.
  [[nodiscard]] Outcome attempt(std::string script) const {
    return shell(script.replace(script.find('@'), 1, GetParam().command));
  }
  void perform(const std::string& script) const {
    const Outcome outcome = attempt(script);
    EXPECT_LE(outcome.status, 1) << outcome;
    EXPECT_EQ(outcome.errors, "");
  }
  void expectRefusal(const std::string& script, std::string_view reason) const {
    const Outcome outcome = attempt(script);
    EXPECT_THAT(outcome.status, ::testing::AnyOf(1, 2)) << outcome;
    EXPECT_THAT(outcome.errors, HasSubstr(reason));
  }

  const std::string& opening = GetParam().opening;
};

TEST_P(OutputPaths, ALogKeepsWhatItHad) {
  for (const char* ending :
       {"/dev/stdout >>log", "/dev/stderr 2>>log", "/dev/fd/5 5>>log", "/proc/self/fd/5 5>>log", "log >>log"}) {
    SCOPED_TRACE(ending);
    directory.write("log", "earlier\n");
    perform(std::string("@ ") + ending);
    EXPECT_THAT(contents("log"), StartsWith("earlier\n"));
    EXPECT_THAT(contents("log"), HasSubstr(opening));
  }
}

TEST_P(OutputPaths, ADescriptorIsWrittenAtItsOwnOffset) {
  perform("ln -s /dev/fd/5 link; { echo before >&5; @ link; echo after >&5; } 5>log");
  EXPECT_THAT(contents("log"), StartsWith("before\n" + opening));
  EXPECT_THAT(contents("log"), EndsWith("after\n"));
}

TEST_P(OutputPaths, ASymbolicLinkStaysOneAndItsTargetIsWritten) {
  directory.write("inner/old", std::string(4'000'000, '~'));
  for (const std::string target : {"old", "absent"}) {
    perform("ln -sf " + target + " inner/second; ln -sf inner/second first; @ first");
    EXPECT_TRUE(fs::is_symlink(directory / "first") && fs::is_symlink(directory / "inner/second"));
    EXPECT_THAT(contents("inner/" + target), StartsWith(opening));
    EXPECT_THAT(contents("inner/" + target), Not(EndsWith("~")));
  }
}

TEST_P(OutputPaths, EveryNameOfAFileHasTheNewContents) {
  directory.write("one", std::string(4'000'000, '~'));
  perform("ln one other; @ one");
  EXPECT_TRUE(fs::equivalent(directory / "one", directory / "other"));
  EXPECT_THAT(contents("other"), StartsWith(opening));
  EXPECT_THAT(contents("other"), Not(EndsWith("~")));
}

TEST_P(OutputPaths, ANamedPipeStaysOneAndItsReaderGetsTheOutput) {
  perform("mkfifo pipe; cat pipe >read & @ pipe; wait");
  EXPECT_TRUE(fs::is_fifo(directory / "pipe"));
  EXPECT_THAT(contents("read"), StartsWith(opening));
}

TEST_P(OutputPaths, ADeviceStaysOne) {
  if (shell("mknod null c 1 3 && mknod full c 1 7 && true >null").status != 0) GTEST_SKIP() << "we may make no devices";
  perform("@ null");
  expectRefusal("@ full", "cannot write 'full': No space left on device");
  EXPECT_TRUE(fs::is_character_file(directory / "null") && fs::is_character_file(directory / "full"));
}

TEST_P(OutputPaths, AFailureGivesTheSystemsReason) {
  perform("@ /dev/fd/5 5>/dev/null");
  expectRefusal("@ /dev/fd/5 5>/dev/full", "cannot write '/dev/fd/5': No space left on device");
  expectRefusal("echo input >kept; @ /dev/stdin <kept", "Bad file descriptor");
  EXPECT_EQ(contents("kept"), "input\n");
  expectRefusal("ln -s loop loop; @ loop", "Too many levels of symbolic links");
}

INSTANTIATE_TEST_SUITE_P(Of, OutputPaths,
                         ::testing::Values(Writer{"statistics", "pada run hello.pada --stats-json", "{"},
                                           Writer{"timeline", "pada run hello.pada --trace", "{"},
                                           Writer{"executable", "pada build hello.pada -o", "\177ELF"},
                                           Writer{"ir", "pada build hello.pada --emit-llvm -o", "; ModuleID"},
                                           Writer{"trace", "pada check wrong.pada --save", "{"},
                                           Writer{"counterexample", "pada check wrong.pada --html", "<!"},
                                           Writer{"comparison", "pada compare hello.pada --workers 1,2 --runs 1 --html",
                                                  "<!"}),
                         ::testing::PrintToStringParamName());

class Output : public ::testing::Test, public InShell {};

TEST_F(Output, ReportsComeAfterWhatTheProgramWrote) {
  ASSERT_EQ(shell("pada run hello.pada --stats-json /dev/stdout --trace /dev/stdout >log").status, 0);
  EXPECT_THAT(contents("log"), ::testing::ContainsRegex("^hello\n\\{.*\"tasks\".*\"traceEvents\""));
}

TEST_F(Output, ADescriptorThatWasNotGivenIsNoOutput) {
  const Outcome outcome = shell("pada run hello.pada --stats-json hello.json --trace /dev/fd/4 3>&- 4>&-");
  EXPECT_EQ(outcome.status, 2) << outcome;
  EXPECT_THAT(outcome.errors, HasSubstr("cannot write '/dev/fd/4': Bad file descriptor"));
  EXPECT_FALSE(fs::exists(directory / "hello.json"));
}

TEST_F(Output, AnExecutableThatIsWrittenThroughALinkRuns) {
  const Outcome outcome = shell(
      ": >one; ln one other; pada build hello.pada -o one && ./other; "
      "ln -s absent link; pada build hello.pada -o link && ./absent; "
      "pada build hello.pada -o /dev/stdout >redirected && ./redirected");
  EXPECT_EQ(outcome.output, "hello\nhello\nhello\n") << outcome;
}

TEST_F(Output, ALinkToASourceFileIsRefused) {
  const Outcome outcome = shell("ln -s wrong.pada link; pada build hello.pada -o link");
  EXPECT_THAT(outcome.errors, HasSubstr("source file"));
  EXPECT_EQ(contents("wrong.pada"), kWrong);
}

TEST_F(Output, ANewReportGoesWhereTheCommandStarted) {
  directory.write("move.pada", R"(procedure Move is
   procedure Change_Directory (Path : String) with Import, Convention => C, External_Name => "chdir";
begin
   Change_Directory ("inner" & Character'Val (0));
end Move;)");
  ASSERT_EQ(shell("mkdir inner; pada run move.pada --stats-json report").status, 0);
  EXPECT_THAT(contents("report"), StartsWith("{"));
}

TEST_F(Output, EveryCommandSaysWhyItCannotWriteToStandardOutput) {
  ASSERT_EQ(shell("pada check wrong.pada --save saved").status, 1);
  for (const char* command :
       {"--version", "--help", "check --help", "build hello.pada --emit-llvm -o -", "run --replay saved",
        "check hello.pada --json", "compare hello.pada --workers 1,2 --runs 1"}) {
    for (const auto& [redirection, reason] :
         {std::pair(">/dev/full", "No space left on device"), {"1</dev/null", "Bad file descriptor"}}) {
      const Outcome outcome = shell(fmt::format("pada {} {}", command, redirection));
      EXPECT_EQ(outcome.status, 2) << command << ' ' << outcome;
      EXPECT_EQ(outcome.errors, fmt::format("pada: error: cannot write to standard output: {}\n", reason));
    }
  }
}

TEST_F(Output, AStatusIsKeptWhenStandardErrorIsFull) {
  EXPECT_EQ(shell("pada build hello.pada -o absent/hello 2>/dev/full").status, 2);
  EXPECT_EQ(shell("pada check hello.pada --save unused 2>/dev/full").status, 0);
}

}  // namespace
}  // namespace pada::testing
