// A signal ends a command wherever it is, and nothing is left of it.
//
// Whatever the command is stuck in says "!" on descriptor 3, which is our pipe for its output. Every process that it
// starts inherits that, so one that outlived it would keep the pipe open, and show as a command that timed out.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <csignal>
#include <filesystem>
#include <set>
#include <sstream>
#include <thread>

#include "tests/programs/harness.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;

// Like the real one, it has a temporary file and a child.
constexpr std::string_view kEndlessLinker = R"(#!/bin/sh
trap '' HUP INT TERM
: >"$TMPDIR/temporary"
sleep 3600 &
echo ! >&3
wait
)";

std::string programThatRuns(std::string_view script) {
  return fmt::format(R"(procedure Main is
   procedure Shell (Script : String) with Import, Convention => C, External_Name => "system";
begin
   Shell ("{}" & Character'Val (0));
end Main;)",
                     script);
}

enum class Target : std::uint8_t { kProcess, kGroup, kProcessOne };

std::ostream& operator<<(std::ostream& stream, Target target) {
  return stream << std::array{"process", "group", "process_one"}[static_cast<int>(target)];
}

class Interruption : public ::testing::TestWithParam<Target> {
 protected:
  void SetUp() override {
    if (GetParam() != Target::kProcessOne) return;
    if (!unsharing({"--pid", "--fork", "--mount-proc"})) GTEST_SKIP() << "namespaces are not allowed here";
    launcher_ = *unsharing({"--pid", "--fork", "--mount", "--kill-child"});
  }

  // It first prints the number by which we know the process.
  [[nodiscard]] Command commandFor(const std::string& arguments, const std::string& preparation = "") const {
    Command command{launcher_, directory.path(), {"TMPDIR=" + directory.path().native()}};
    const std::string script =
        fmt::format(R"(read id rest </proc/self/stat; echo $id; {} exec 3>&1; {} exec "$0" {})",
                    launcher_.empty() ? "" : "mount -t proc proc /proc;", preparation, arguments);
    command.arguments.insert(command.arguments.end(), {"sh", "-c", script, kPada});
    return command;
  }

  Outcome interrupt(const Command& command, int signal) const {
    const std::set<fs::path> before = files();
    Process process(command);
    EXPECT_TRUE(process.awaitOutput("!")) << process.soFar();
    if (GetParam() == Target::kGroup) {
      process.signalGroup(signal);
    } else {
      kill(std::stoi(process.soFar().output), signal);
    }
    Outcome outcome = process.finish();
    EXPECT_FALSE(outcome.timedOut);
    EXPECT_EQ(files(), before);
    return outcome;
  }

  void expectDeath(const Command& command, std::initializer_list<int> signals = {SIGINT, SIGTERM, SIGHUP}) const {
    for (const int signal : signals) {
      const Outcome outcome = interrupt(command, signal);
      EXPECT_EQ(outcome.status, 128 + signal) << outcome;
      EXPECT_EQ(outcome.signal, GetParam() == Target::kProcessOne ? 0 : signal);
      EXPECT_EQ(outcome.errors, "");
    }
  }

  [[nodiscard]] std::string useLinker(std::string_view script) const {
    fs::permissions(directory.write("bin/g++", script), fs::perms::owner_all);
    return "PATH=$PWD/bin:$PATH;";
  }

  [[nodiscard]] std::set<fs::path> files() const { return {fs::recursive_directory_iterator(directory.path()), {}}; }

  ScratchDirectory directory;
  std::string stuck = directory.write("stuck.pada", programThatRuns("sleep 3600 & echo ! >&3; wait"));
  std::string empty = directory.write("empty.pada", "procedure Empty is begin null; end Empty;");

 private:
  std::vector<std::string> launcher_;
};

// The source is a pipe, whose other end opens only once the compiler has opened its own.
TEST_P(Interruption, EndsEveryCommandWhileItCompiles) {
  ASSERT_EQ(run({{"mkfifo", directory / "slow.pada"}}).status, 0);
  const std::string writer = "(exec 4>slow.pada; echo !; exec >&- 2>&- 3>&-; while printf ' ' >&4; do sleep 1; done) &";
  for (const char* arguments :
       {"run slow.pada --trace new", "build slow.pada", "compare empty.pada slow.pada --html new"}) {
    SCOPED_TRACE(arguments);
    expectDeath(commandFor(arguments, writer));
  }
  expectDeath(commandFor("check slow.pada --html new", writer), {SIGTERM, SIGHUP});
}

TEST_P(Interruption, EndsTheLinker) {
  const std::string path = useLinker(kEndlessLinker);
  for (const char* arguments :
       {"build empty.pada", "build empty.pada -o /dev/stdout", "compare empty.pada stuck.pada"}) {
    SCOPED_TRACE(arguments);
    expectDeath(commandFor(arguments, path));
  }
}

TEST_P(Interruption, EndsADesignAndItsChildren) { expectDeath(commandFor("compare stuck.pada empty.pada --html new")); }

TEST_P(Interruption, EndsASearchAndItsWorkers) {
  const Command command = commandFor("check stuck.pada --random 2 --workers 2 --save new");
  expectDeath(command, {SIGTERM, SIGHUP});
  const Outcome outcome = interrupt(command, SIGINT);
  EXPECT_EQ(outcome.status, 4) << outcome;
  EXPECT_THAT(outcome.output, HasSubstr("incomplete: the search was interrupted"));
}

INSTANTIATE_TEST_SUITE_P(Of, Interruption, ::testing::Values(Target::kProcess, Target::kGroup, Target::kProcessOne),
                         ::testing::PrintToStringParamName());

class Children : public Interruption {};

TEST_P(Children, DoNotOutliveACommandThatEndsOfItself) {
  directory.write("parent.pada", programThatRuns("(true &); (sleep 3600 &)"));
  for (const auto& [arguments, status] : {std::pair("compare parent.pada empty.pada --runs 1", 0),
                                          {"compare stuck.pada --workers 1,2 --timeout 0.2", 1},
                                          {"check parent.pada --random 4 --workers 2", 4},
                                          {"build parent.pada", 0}}) {
    const Outcome outcome = run(commandFor(arguments));
    EXPECT_FALSE(outcome.timedOut) << arguments;
    EXPECT_EQ(outcome.status, status) << arguments << ' ' << outcome;
  }
}

// A shell would unblock them, so this linker is a program of `sed`, which prints its own mask and fails.
TEST_P(Children, StartWithNoSignalBlocked) {
  const std::string path = useLinker("#!/usr/bin/env -S sed -n /^SigBlk/{p;q1} -- /proc/self/status\n");
  for (const char* arguments : {"build empty.pada", "compare empty.pada stuck.pada"}) {
    Command command = commandFor(arguments, path);
    std::string& script = command.arguments[command.arguments.size() - 2];
    script.insert(script.rfind("\"$0\""), "env --block-signal=USR1 ");
    EXPECT_THAT(run(command).errors, HasSubstr("SigBlk:\t0000000000000000"));
  }
}

TEST_P(Children, AreNotEndedByASignalThatIsIgnored) {
  const std::string path = useLinker("#!/bin/sh\nkill -HUP $PPID; echo linked >\"$2\"\n");
  const Outcome outcome = run(commandFor("build empty.pada", path + "trap '' HUP;"));
  ASSERT_EQ(outcome.status, 0) << outcome;
  EXPECT_EQ(readFile(directory / "empty"), "linked\n");
}

INSTANTIATE_TEST_SUITE_P(Of, Children, ::testing::Values(Target::kProcess, Target::kProcessOne),
                         ::testing::PrintToStringParamName());

// A design has a process group of its own, which signals to the command's do not reach.
class JobControl : public Interruption {};

TEST_P(JobControl, ADesignStopsGoesOnAndIsKilledWithTheCommand) {
  directory.write("lone.pada", R"(procedure Lone is
   procedure Shell (Script : String) with Import, Convention => C, External_Name => "system";
begin
   Shell ("echo $PPID ! >&3" & Character'Val (0));
   delay 3600.0;
end Lone;)");
  Process process(commandFor("compare lone.pada empty.pada --timeout 3600"));
  ASSERT_TRUE(process.awaitOutput("!")) << process.soFar();
  pid_t command = 0;
  pid_t design = 0;
  std::istringstream(process.soFar().output) >> command >> design;
  const auto isStopped = [](pid_t id) {
    return readFile(fmt::format("/proc/{}/stat", id)).find(") T ") != std::string::npos;
  };
  process.signalGroup(SIGTSTP);
  while (!isStopped(command) || !isStopped(design)) std::this_thread::yield();
  process.signalGroup(SIGCONT);
  while (isStopped(design)) std::this_thread::yield();
  process.signalGroup(SIGKILL);
  EXPECT_FALSE(process.finish().timedOut);
}

INSTANTIATE_TEST_SUITE_P(Of, JobControl, ::testing::Values(Target::kGroup), ::testing::PrintToStringParamName());

}  // namespace
}  // namespace pada::testing
