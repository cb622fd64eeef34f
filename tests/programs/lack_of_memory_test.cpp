// A program that runs out of memory can handle it, and otherwise is said to have run out.
#include <gmock/gmock.h>

#include "tests/programs/live_program.h"

namespace pada::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

constexpr const char* kDeclarations = R"(
    type Node;
    type Link is access Node;
    type Node is record Next : Link; Padding : String (1 .. 40); end record;
    Head : Link;
    procedure Exhaust is begin loop Head := new Node'(Head, (others => ' ')); end loop; end Exhaust;
    protected Gate is entry Never; end Gate;
    protected body Gate is entry Never when False is begin null; end Never; end Gate;
    task type Waiter with Storage_Size => 2**21;
    task body Waiter is begin Gate.Never; end Waiter;
    type Waiter_Access is access Waiter;
    Newest : Waiter_Access;)";

class LackOfMemory : public LiveProgram {
 protected:
  Outcome runInLittleSpace(std::string_view statements) {
    writeMain(kDeclarations, statements);
    return run(shell("$PADA build main.pada && ulimit -v 150000 && exec ./main"));
  }
};

TEST_P(LackOfMemory, LeavesAHandlerEnoughToSaySo) {
  const Outcome outcome = runInLittleSpace(R"(
      Exhaust;
    exception
      when Storage_Error =>
         Put_Line ("out of memory: " & Boolean'Image (Head /= null));
         begin Exhaust; exception when Storage_Error => Put_Line ("and again"); end;)");
  EXPECT_EQ(outcome.status, 0) << outcome;
  EXPECT_EQ(outcome.output, "out of memory: TRUE\nand again\n");
}

TEST_P(LackOfMemory, IsStorageErrorInTheLibraryToo) {
  const Outcome outcome = runInLittleSpace(R"(
      for Attempt in 1 .. 2 loop
         begin Exhaust; exception when Storage_Error => null; end;
      end loop;
      declare
         File : File_Type;
      begin
         Create (File, Out_File, "a name too long to need no memory");
      exception
         when Storage_Error => Put_Line ("refused");
      end;)");
  EXPECT_EQ(outcome.status, 0) << outcome;
  EXPECT_EQ(outcome.output, "refused\n");
}

TEST_P(LackOfMemory, IsTheMessageOfATaskThatCannotStart) {
  const Outcome outcome = runInLittleSpace(
      "declare task type Idler with Storage_Size => 2**30; "
      "task body Idler is begin null; end; Huge : Idler; begin null; end;");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.errors, HasSubstr("TASKING_ERROR : out of memory"));
}

TEST_P(LackOfMemory, IsToldWhenItHasBecomeAnotherException) {
  const Outcome outcome = runInLittleSpace(R"(Exhaust; exception when others => raise Program_Error with "why";)");
  EXPECT_EQ(outcome.errors, "\nraised PROGRAM_ERROR : why\npada: note: the program had run out of memory earlier\n");
}

TEST_P(LackOfMemory, IsNotCalledADeadlock) {
  for (const char* statements :
       {"loop Newest := new Waiter; end loop;", "Newest := new Waiter; Exhaust;",
        "begin Exhaust; exception when Storage_Error => null; end; Gate.Never;",
        "declare task Eater; task body Eater is begin Exhaust; end Eater; begin Gate.Never; end;"}) {
    const Outcome outcome = runInLittleSpace(statements);
    EXPECT_EQ(outcome.status, 1) << statements << outcome;
    EXPECT_THAT(outcome.errors, HasSubstr("pada: error: out of memory")) << statements;
    EXPECT_THAT(outcome.errors, Not(HasSubstr("deadlock"))) << statements;
  }
}

TEST_P(LackOfMemory, ThatWasGotOverDoesNotHideADeadlock) {
  const Outcome outcome = runInLittleSpace(R"(
      declare
         Huge : access String;
      begin
         Huge := new String (1 .. Integer'Last);
      exception
         when Storage_Error => Gate.Never;
      end;)");
  EXPECT_EQ(outcome.status, 3) << outcome;
  EXPECT_THAT(outcome.errors, StartsWith("pada: deadlock"));
  EXPECT_THAT(outcome.errors, HasSubstr("had run out of memory earlier"));
}

INSTANTIATE_TEST_SUITE_P(On, LackOfMemory, ::testing::ValuesIn(allKernels()), ::testing::PrintToStringParamName());

}  // namespace
}  // namespace pada::testing
