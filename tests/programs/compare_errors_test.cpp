// What `pada compare` keeps of a design's error output.
#include <gmock/gmock.h>

#include "tests/programs/harness.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

// `Flood` writes 200 MB, in lines.
Outcome compare(const std::string& declarations, const std::string& statements, const std::string& limits = "") {
  const ScratchDirectory directory;
  const std::string design = directory.write("design.pada", R"(with Ada.Text_IO; use Ada.Text_IO;
procedure Design is
   procedure Flood is
      Line : constant String (1 .. 9_999) := (others => 'x');
   begin
      for Count in 1 .. 20_000 loop
         Put_Line (Standard_Error, Line);
      end loop;
   end Flood;
)" + declarations + "\nbegin\n" + statements + "\nend Design;\n");
  return run({{"sh", "-c", limits + R"(exec "$0" compare "$1" --tasks fibers,threads --runs 1)", kPada, design}});
}

TEST(CompareErrors, AFailureShowsTheLastLines) {
  const Outcome outcome = compare("", R"(
      for Number in 1 .. 1_000 loop
         Put_Line (Standard_Error, "line" & Number'Image & ";");
      end loop;
      raise Program_Error with "the last word";)");
  EXPECT_EQ(outcome.status, 1) << outcome;
  EXPECT_THAT(outcome.output, HasSubstr("the last word"));
  EXPECT_THAT(outcome.output, HasSubstr("line 990;"));
  EXPECT_THAT(outcome.output, Not(HasSubstr("line 970;")));
}

TEST(CompareErrors, ATasksDeathIsSeenInTheMiddleOfAFlood) {
  const Outcome outcome = compare("", R"(Flood;
      declare
         task Victim;
         task body Victim is begin raise Program_Error with "early"; end Victim;
      begin
         null;
      end;
      Flood;)");
  EXPECT_EQ(outcome.status, 1) << outcome;
  EXPECT_THAT(outcome.output, ::testing::ContainsRegex("a task died.*Victim.*early"));
  EXPECT_LT(outcome.output.size(), 20'000);
}

TEST(CompareErrors, AReportLongerThanWhatIsKeptIsStillADeadlock) {
  const Outcome outcome = compare(R"(
      task type Waiter is entry Never; end Waiter;
      task body Waiter is begin accept Never; end Waiter;
      Waiters : array (1 .. 500) of Waiter;)",
                                  "Flood;");
  EXPECT_EQ(outcome.status, 3) << outcome;
  EXPECT_THAT(outcome.output, HasSubstr("pada: deadlock: "));
}

TEST(CompareErrors, AFloodFillsNeitherTheMemoryNorTheDiskOfASmallMachine) {
  const Outcome outcome = compare("", "Flood; Flood;", "ulimit -v 300000; ulimit -f 40000; ");
  EXPECT_EQ(outcome.status, 0) << outcome;
}

}  // namespace
}  // namespace pada::testing
