// Under `ulimit -v`, `ulimit -d` or a control group's quota, a command works or says what it lacks.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <filesystem>

#include "frontend/limits.h"
#include "tests/checker/checking.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

// Its states are endless, and each has new pages.
constexpr std::string_view kEndless = R"(procedure Endless is
   protected Total is
      procedure Add;
   private
      Sums : String (1 .. 2_000) := (others => ' ');
      Turn : Long_Integer := 0;
   end Total;
   protected body Total is
      procedure Add is
      begin
         Turn := Turn + 1;
         for Part in 0 .. 19 loop
            Sums (Part * 100 + 1 .. Part * 100 + Turn'Image'Length) := Turn'Image;
         end loop;
      end Add;
   end Total;
begin
   loop
      Total.Add;
   end loop;
end Endless;
)";

// It takes 300 MB in one step, of which a handler must see nothing.
constexpr std::string_view kGreedy = R"(with Pada.Verify;
procedure Greedy is
   type Text is access String;
   task type Eater;
   task body Eater is
      Meal : Text;
   begin
      Meal := new String (1 .. 30_000_000);
      Meal (1) := 'x';
   exception
      when Storage_Error => pragma Assert (False);
   end Eater;
   Eaters : array (1 .. 10) of Eater;
begin
   null;
end Greedy;
)";

class SmallMachine : public ::testing::Test {
 protected:
  [[nodiscard]] Outcome padaUnder(char option, int mebibytes, Words arguments) const {
    const std::string script = fmt::format(R"(ulimit -{} {} && exec "$0" "$@")", option, mebibytes * 1024);
    arguments.insert(arguments.begin(), {"sh", "-c", script, kPada});
    return run({arguments, directory.path(), {"TMPDIR=" + directory.path().native(), "PADA_WORKERS=2"}});
  }

  static std::string lackOf(char option, int mebibytes) {
    return fmt::format("needs more than the {} MiB that 'ulimit -{}' allows", mebibytes, option);
  }

  ScratchDirectory directory;
  std::string hello = directory.write(
      "hello.pada", R"(with Ada.Text_IO; procedure Hello is begin Ada.Text_IO.Put_Line ("hello"); end;)");
};

TEST_F(SmallMachine, EveryCommandWorks) {
  for (const auto& [option, mebibytes] : {std::pair('v', 100), {'v', 1024}, {'v', 8192}, {'d', 100}, {'d', 8192}}) {
    for (const char* command : {"run hello.pada", "build hello.pada", "check hello.pada",
                                "compare hello.pada --tasks fibers,threads --runs 1"}) {
      const Outcome outcome = padaUnder(option, mebibytes, split(command));
      EXPECT_EQ(outcome.status, 0) << command << " under " << option << mebibytes << ": " << outcome;
    }
  }
}

TEST_F(SmallMachine, ACheckFindsJustWhatItDoesWithoutALimit) {
  for (const auto& [path, options] : {std::pair(example("status_po"), "-DN=9 --starvation --workers 3"),
                                      {example("flush_po"), "-DN=4 --starvation --workers 1"},
                                      {example("chopsticks_po"), "-DN=3 --audit"},
                                      {program("counter"), "--random 50 --workers 1"}}) {
    Words arguments = split(std::string(options) + " --json");
    const llvm::json::Value expected = jsonOf(check(path, arguments));
    arguments.insert(arguments.begin(), {"check", path});
    for (const char option : {'v', 'd'})
      EXPECT_EQ(llvm::json::Value(jsonOf(padaUnder(option, 128, arguments))), expected);
  }
}

TEST_F(SmallMachine, ACheckStillHoldsAThousandTasksAndDeepRecursion) {
  directory.write("crowd.pada", R"(procedure Crowd is
   function Depth (Left : Natural) return Natural is (if Left = 0 then 0 else 1 + Depth (Left - 1));
   task type Member;
   task body Member is begin null; end Member;
   Members : array (1 .. 1_000) of Member;
begin
   pragma Assert (Depth (10_000) = 10_000);
end Crowd;)");
  EXPECT_THAT(padaUnder('v', 512, split("check crowd.pada --random 1")).output, StartsWith("incomplete: no violation"));
}

TEST_F(SmallMachine, ACrashOfTheProgramIsStillItsOwn) {
  directory.write("crash.pada", R"(procedure Crash is
   function Length (Text : Long_Integer) return Integer with Import, Convention => C, External_Name => "atoi";
begin
   pragma Assert (Length (8) >= 0);
end Crash;)");
  EXPECT_THAT(padaUnder('v', 256, split("check crash.pada")).output, StartsWith("exception: Crash crashes"));
}

TEST_F(SmallMachine, ASearchThatRunsOutIsIncomplete) {
  directory.write("endless.pada", kEndless);
  directory.write("greedy.pada", kGreedy);
  for (const auto& [option, command] : {std::pair('v', "check endless.pada"),
                                        {'v', "check endless.pada --max-memory 4000"},
                                        {'v', "check greedy.pada"},
                                        {'d', "check greedy.pada"},
                                        {'v', "check greedy.pada --random 8 --workers 3"}}) {
    const Outcome outcome = padaUnder(option, 128, split(command));
    EXPECT_EQ(verdictOf(outcome), "incomplete") << command;
    EXPECT_THAT(outcome.output, HasSubstr("out of memory: the search " + lackOf(option, 128))) << command;
  }
}

// The first limits are too low for the compiler's stack, and the next for its heap.
TEST_F(SmallMachine, TheHighestTreeIsCompiledOrItsNeedIsTold) {
  std::string sum = "X";
  for (std::size_t term = 1; term < limits::kTreeHeight - 100; ++term) sum += " xor X";
  directory.write("sum.adb", "procedure Sum is X : Boolean := True; begin X := " + sum + "; end;");
  EXPECT_THAT(padaUnder('d', 12, split("check sum.adb")).errors, HasSubstr("nests too deeply"));
  int mebibytes = 8;
  for (Outcome outcome; (outcome = padaUnder('d', mebibytes, split("compare hello.pada sum.adb --runs 1"))).status != 0;
       mebibytes += 12) {
    ASSERT_EQ(outcome.status, 2) << outcome;
    ASSERT_THAT(outcome.errors, HasSubstr(lackOf('d', mebibytes)));
    ASSERT_EQ(std::distance(std::filesystem::directory_iterator(directory.path()), {}), 2) << "it left files behind";
    ASSERT_LT(mebibytes, 256);
  }
}

// Each worker has its own copy of the heap, and never comes to the end of its step.
TEST_F(SmallMachine, TheLimitOnMemoryCountsEveryWorker) {
  if (!std::filesystem::exists("/proc/thread-self/children")) GTEST_SKIP() << "this kernel does not list children";
  const std::string path = directory.write("hoard.pada", R"(procedure Hoard is
   procedure Poll (Descriptors, Count : Long_Integer; Timeout : Integer)
     with Import, Convention => C, External_Name => "poll";
   type Text is access String;
   Kept : constant Text := new String (1 .. 25_000_000);
begin
   Poll (0, 0, -1);
end Hoard;)");
  EXPECT_THAT(check(path, split("--random 4 --workers 4 --max-memory 70")).output, HasSubstr("70 MiB (--max-memory)"));
}

// In a namespace of its own, a directory of ours stands in for /proc and names another as the control group.
TEST_F(SmallMachine, TheQuotasOfTheControlGroupAreTheDefaults) {
  const auto launcher = unsharing({"--mount"});
  if (!launcher) GTEST_SKIP() << "namespaces are not allowed here";
  directory.write("proc/self/cgroup", "0::/outer/inner\n");
  directory.write("proc/self/mountinfo", "1 0 0:1 / " + directory / "groups" + " rw - cgroup2 none rw\n");
  std::filesystem::create_symlink(kPada, directory / "proc/self/exe");
  directory.write("groups/outer/memory.max", "16777216\n");
  directory.write("groups/outer/inner/cpu.max", "50000 100000\n");
  directory.write("endless.pada", kEndless);
  const auto contained = [&](const std::string& arguments) {
    Command command{*launcher, directory.path()};
    command.arguments.insert(command.arguments.end(),
                             {"sh", "-c", R"(mount --bind proc /proc && exec "$0" )" + arguments, kPada});
    return run(command).output;
  };
  EXPECT_THAT(contained("check endless.pada"), StartsWith("incomplete: the search reached its limit of 8 MiB"));
  EXPECT_THAT(contained("check --help"), HasSubstr("Cores to search on (default: 1)"));
}

}  // namespace
}  // namespace pada::testing
