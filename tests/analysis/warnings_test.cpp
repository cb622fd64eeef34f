#include "analysis/warnings.h"

#include <gmock/gmock.h>

#include <sstream>

#include "frontend/diagnostics/terminal.h"
#include "tests/analysis/analysed.h"

namespace pada::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::StartsWith;

// Each is "line: warning: text" or "line: note: text".
std::vector<std::string> messagesOf(const std::string& source) {
  Analysed program(source);
  Diagnostics diagnostics;
  analysis::reportWarnings(program.facts(), diagnostics);
  std::vector<std::string> messages;
  std::istringstream text(renderForTerminal(diagnostics.messages()));
  for (std::string line; std::getline(text, line);) {
    const std::size_t file = line.find(".pada:");
    if (file == std::string::npos) continue;
    EXPECT_THAT(line, HasSubstr("main.pada:")) << "nothing is reported inside the library";
    const std::string rest = line.substr(file + std::string_view(".pada:").size());
    messages.push_back(rest.substr(0, rest.find(':')) + rest.substr(rest.find(": ")));
  }
  return messages;
}

// The declarations begin on line 1. After them come a line with the procedure's statements, and one with the entry's.
std::vector<std::string> messagesFor(std::string_view declarations, std::string_view inProcedure,
                                     std::string_view inEntry = "null;", std::string_view barrier = "True") {
  return messagesOf(
      mainWith(fmt::format("protected Gate is procedure Op; entry Pass; end Gate; {}\n"
                           "protected body Gate is procedure Op is begin {} end Op;\n"
                           "entry Pass when {} is begin {} end Pass; end Gate;",
                           declarations, inProcedure, barrier, inEntry),
               "null;",
               "with Ada.Text_IO, Ada.Finalization, Ada.Task_Identification, Ada.Synchronous_Task_Control; "
               "use Ada.Text_IO, Ada.Task_Identification, Ada.Synchronous_Task_Control;"));
}

std::string blocking(int line, std::string_view subject, std::string_view verb = "is") {
  return fmt::format("{}: warning: {} {} potentially blocking, and would hold the protected object while it waits",
                     line, subject, verb);
}

TEST(BlockingWarning, IsGivenForAnOperationInTheProtectedBody) {
  constexpr std::string_view kWorker = "task type W is entry E; end W; task body W is begin accept E; end W; T : W;";
  EXPECT_THAT(messagesFor("", "delay 1.0;"), ElementsAre(blocking(2, "a delay")));
  EXPECT_THAT(messagesFor(kWorker, "T.E;", "abort T;"),
              ElementsAre(blocking(2, "an entry call"), blocking(3, "an abort")));
  EXPECT_THAT(messagesFor(kWorker, "declare U : W; begin null; end;"), ElementsAre(blocking(2, "creating a task")));
  EXPECT_THAT(messagesFor("", "declare procedure Nested is begin delay 1.0; end; begin Nested; end;"),
              ElementsAre(blocking(2, "a delay")));
  EXPECT_THAT(messagesFor("", "declare task U; task body U is begin delay 1.0; end U; begin null; end;"),
              ElementsAre(blocking(2, "creating a task")));
}

TEST(BlockingWarning, ShowsTheChainOfCalls) {
  EXPECT_THAT(messagesFor("procedure Nap is begin delay 1.0; end;\nprocedure Log is begin Nap; end;", "Log;"),
              ElementsAre(blocking(3, "the call of 'Log'"), "2: note: by way of the call of 'Nap'",
                          "1: note: it leads to a delay here"));
  EXPECT_THAT(
      messagesFor("S : Suspension_Object;", "Suspend_Until_True (S);"),
      ElementsAre(blocking(2, "the call of 'Suspend_Until_True'"), HasSubstr("leads to an entry call in the library")));
  EXPECT_THAT(
      messagesFor("function Slow return Boolean is begin delay 1.0; return True; end;", "null;", "null;", "Slow"),
      ElementsAre(blocking(3, "the call of 'Slow'"), StartsWith("1: note")));
}

TEST(BlockingWarning, ShortensALongChain) {
  std::string declarations = "procedure P0 is begin delay 1.0; end;";
  for (int i = 1; i <= 50; ++i) declarations += fmt::format("\nprocedure P{} is begin P{}; end;", i, i - 1);
  const std::vector<std::string> messages = messagesFor(declarations, "P50;");
  ASSERT_EQ(messages.size(), 7);
  EXPECT_EQ(messages[5], "47: note: by way of the call of 'P45', and 45 more");
  EXPECT_EQ(messages[6], "1: note: it leads to a delay here");
}

TEST(BlockingWarning, SaysCanOfACallThatIsChosenAtRunTime) {
  EXPECT_THAT(messagesFor("procedure Nap is begin delay 1.0; end; P : access procedure := Nap'Access;", "P.all;"),
              ElementsAre(blocking(2, "the call through an access value", "can be"), StartsWith("1: note")));
  EXPECT_THAT(
      messagesFor("package P is type T is tagged null record; procedure Nap (X : T); end P; "
                  "package body P is procedure Nap (X : T) is begin delay 1.0; end; end P; X : access P.T'Class;",
                  "X.Nap;"),
      ElementsAre(blocking(2, "the dispatching call of 'Nap'", "can be"), StartsWith("1: note")));
}

TEST(BlockingWarning, CoversCallsThatAreNotWritten) {
  EXPECT_THAT(messagesFor("package P is type T is new Ada.Finalization.Controlled with null record; procedure Finalize "
                          "(X : in out T); end P; "
                          "package body P is procedure Finalize (X : in out T) is begin delay 1.0; end; end P;",
                          "declare X : P.T; begin null; end;"),
              ElementsAre(blocking(2, "finalizing an object of type 'T'"), StartsWith("1: note")));
}

TEST(BlockingWarning, IsGivenOnceForOneCause) {
  EXPECT_THAT(messagesFor("procedure Nap is begin delay 1.0; end;", "Nap; Nap;", "Nap; Op;"),
              ElementsAre(blocking(2, "the call of 'Nap'"), StartsWith("1: note")));
  EXPECT_THAT(messagesFor("protected Other is procedure Nap; end Other; protected body Other is procedure Nap is begin "
                          "delay 1.0; end; end Other;",
                          "Other.Nap;"),
              ElementsAre(blocking(1, "a delay")));
}

TEST(BlockingWarning, IsGivenForAnExternalCallOnTheObjectThatIsHeld) {
  EXPECT_THAT(
      messagesFor("procedure Again is begin Gate.Op; end;", "null;", "Again;"),
      ElementsAre("3: warning: the call of 'Again' would wait for ever for 'Gate', which this protected action holds",
                  "1: note: it leads to an external call on 'Gate' here"));
}

TEST(BlockingWarning, IsInTheUsersCodeWhenTheLibraryCallsIt) {
  EXPECT_THAT(messagesOf(mainWith(
                  R"(package Items is new Ada.Containers.Synchronized_Queue_Interfaces (Integer);
    function Rank (X : Integer) return Integer is begin delay 1.0; return X; end Rank;
    package Queues is new Ada.Containers.Unbounded_Priority_Queues (Items, Integer, Rank, "<");
    Q : Queues.Queue;)",
                  "Q.Enqueue (1);",
                  "with Ada.Containers.Synchronized_Queue_Interfaces, Ada.Containers.Unbounded_Priority_Queues;")),
              ElementsAre(blocking(2, "a delay"), HasSubstr("the library does this within a protected action")));
}

TEST(BlockingWarning, IsNotGivenWithoutCause) {
  EXPECT_THAT(messagesFor("", R"(Put_Line ("x"); New_Line; Put (Standard_Error, 'x'); Flush;)", "Op; requeue Pass;"),
              IsEmpty());
  EXPECT_THAT(messagesFor("S : Suspension_Object;", "Set_True (S);"), IsEmpty());
  EXPECT_THAT(messagesFor("procedure Foreign with Import, Convention => C; procedure Nap is begin delay 1.0; end; "
                          "P : access procedure := Nap'Access;",
                          "Foreign;"),
              IsEmpty());
}

TEST(CurrentTaskWarning, IsGivenInEntryBodiesAndBarriers) {
  const auto advice = HasSubstr("Pass'Caller gives the task that called it");
  EXPECT_THAT(
      messagesFor("Who : Task_Id;", "null;", "Who := Current_Task;"),
      ElementsAre(
          "3: warning: Current_Task is called in an entry body, which any task may execute on the caller's behalf",
          advice));
  EXPECT_THAT(messagesFor("Who : Task_Id;", "null;", "null;", "Who = Current_Task"),
              ElementsAre(HasSubstr("in a barrier"), advice));
  EXPECT_THAT(messagesFor("Who : Task_Id;", "Who := Current_Task;", "Op; Op;"),
              ElementsAre(StartsWith("3: warning: the call of 'Op' calls Current_Task in an entry body"),
                          StartsWith("2: note"), advice));
}

TEST(CurrentTaskWarning, IsNotGivenWhereTheCallerRunsTheCode) {
  EXPECT_THAT(messagesFor("Who : Task_Id;", "Who := Current_Task;", "Who := Pass'Caller;"), IsEmpty());
  EXPECT_THAT(messagesOf(mainWith(R"(
    protected Gate is entry Pass (Who : Task_Id := Current_Task) with Pre => Who = Current_Task; end Gate;
    protected body Gate is entry Pass (Who : Task_Id := Current_Task) when True is begin null; end Pass; end Gate;
    task T is entry E; end T;
    task body T is Who : Task_Id; begin accept E do Who := Current_Task; end E; end T;)",
                                  "Gate.Pass;", "with Ada.Task_Identification; use Ada.Task_Identification;")),
              IsEmpty());
}

}  // namespace
}  // namespace pada::testing
