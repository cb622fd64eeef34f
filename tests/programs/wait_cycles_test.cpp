// Tasks that wait for each other are reported once, while the rest of the program goes on.
#include <gmock/gmock.h>

#include "tests/programs/live_program.h"

namespace pada::testing {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;

std::size_t reportsIn(const std::string& errors) {
  std::size_t count = 0;
  for (std::size_t at = errors.find("deadlock"); at != std::string::npos; at = errors.find("deadlock", at + 1)) ++count;
  return count;
}

class WaitCycles : public LiveProgram {
 protected:
  // The main task waits for input until the report has come. Its exit makes the runtime search once more.
  std::string reportOf(std::string_view tasks) {
    writeMain(tasks, R"(if End_Of_File then Put_Line ("went on"); OS_Exit (0); end if;)");
    Process process(shell("exec $PADA run main.pada"));
    EXPECT_TRUE(process.awaitErrors("while others go on"));
    process.closeInput();
    const Outcome outcome = process.finish();
    EXPECT_EQ(outcome.status, 0) << outcome;
    EXPECT_EQ(outcome.output, "went on\n");
    EXPECT_EQ(reportsIn(outcome.errors), 1) << outcome;
    return outcome.errors;
  }
};

TEST_P(WaitCycles, OfCallsNameTheirMembersAndNobodyElse) {
  const std::string report = reportOf(R"(
      task Ann is entry Ask; end Ann;
      task Bob is entry Ask; end Bob;
      task Cid is entry Ask; end Cid;
      task Outsider;
      task body Ann is begin Bob.Ask; accept Ask; end Ann;
      task body Bob is begin accept Ask do Cid.Ask; end Ask; end Bob;
      task body Cid is begin Ann.Ask; accept Ask; end Cid;
      task body Outsider is begin Cid.Ask; end Outsider;)");
  EXPECT_THAT(report, HasSubstr("these tasks wait for each other"));
  EXPECT_THAT(report, HasSubstr("Ann  main.pada:8   calls Bob.Ask, being served"));
  EXPECT_THAT(report, HasSubstr("Bob  main.pada:9   calls Cid.Ask"));
  EXPECT_THAT(report, HasSubstr("Cid  main.pada:10  calls Ann.Ask"));
  EXPECT_THAT(report, Not(HasSubstr("Outsider")));
}

TEST_P(WaitCycles, MayHaveOneMember) {
  const std::string report = reportOf(R"(
      task Echo is entry Ask; end Echo;
      procedure Call is begin Echo.Ask; end Call;
      task body Echo is begin Call; accept Ask; end Echo;)");
  EXPECT_THAT(report, HasSubstr("this task waits for itself"));
}

TEST_P(WaitCycles, MayRunThroughProtectedObjects) {
  const std::string report = reportOf(R"(
      Inside : array (1 .. 2) of Boolean := (others => False) with Atomic_Components;
      protected type Box is procedure Enter (Own : Positive); end Box;
      Boxes : array (1 .. 2) of Box;
      procedure Cross (Own : Positive) is begin Boxes (3 - Own).Enter (3 - Own); end Cross;
      protected body Box is
         procedure Enter (Own : Positive) is
         begin
            Inside (Own) := True;
            while not Inside (3 - Own) loop null; end loop;
            Cross (Own);
         end Enter;
      end Box;
      task type User (Own : Positive);
      task body User is begin Boxes (Own).Enter (Own); end User;
      Left : User (1);
      Right : User (2);)");
  EXPECT_THAT(report,
              ContainsRegex("Left .* waits to enter Boxes \\(2\\), which another task holds; holds Boxes \\(1\\)"));
}

// Of the three pairs, only the last is stuck for ever.
TEST_P(WaitCycles, AreNotThoseThatATimeoutOrATriggerCanEnd) {
  const std::string report = reportOf(R"(
      task type Peer (Id : Positive) is entry Ask; end Peer;
      type Peer_Access is access Peer;
      Peers : array (1 .. 6) of Peer_Access;
      protected Start is entry Wait; procedure Open; private Is_Open : Boolean := False; end Start;
      protected body Start is
         entry Wait when Is_Open is begin null; end Wait;
         procedure Open is begin Is_Open := True; end Open;
      end Start;
      task body Peer is
      begin
         Start.Wait;
         case Id is
            when 1 => select Peers (2).Ask; or delay 3600.0; end select;
            when 3 => select delay 3600.0; then abort Peers (4).Ask; end select;
            when 5 => Peers (6).Ask;
            when others =>
               while Ask'Count = 0 loop delay 0.001; end loop;
               Peers (Id - 1).Ask;
         end case;
         accept Ask;
      end Peer;
      task Creator;
      task body Creator is
      begin
         for Id in Peers'Range loop Peers (Id) := new Peer (Id); end loop;
         Start.Open;
      end Creator;)");
  EXPECT_THAT(report, HasSubstr("Peer (5)"));
}

INSTANTIATE_TEST_SUITE_P(On, WaitCycles, ::testing::ValuesIn(allKernels()), ::testing::PrintToStringParamName());

}  // namespace
}  // namespace pada::testing
