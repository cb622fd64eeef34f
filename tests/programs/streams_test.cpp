// A live program as its user meets it: output on a pipe, input that does not come, and signals.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <csignal>
#include <map>
#include <sstream>

#include "tests/programs/harness.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::Pair;

class Streams : public ::testing::TestWithParam<Kernel> {
 protected:
  Command commandFor(std::string_view declarations, std::string_view statements) {
    const std::string source = fmt::format(
        "with Ada.Text_IO; use Ada.Text_IO;\nprocedure Main is\n{}\nbegin\n{}\nend Main;\n", declarations, statements);
    return {.arguments = {kPada, "run", directory_.write("main.pada", source)}, .environment = GetParam().environment};
  }

 private:
  ScratchDirectory directory_;
};

TEST_P(Streams, ALineReachesThePipeWhileTheProgramWaits) {
  Process process(commandFor("", R"(Put_Line ("waiting"); delay 3600.0;)"));
  EXPECT_TRUE(process.awaitOutput("waiting\n"));
}

TEST_P(Streams, ALineReachesThePipeWhileTheProgramComputes) {
  Process process(commandFor("", R"(Put_Line ("computing"); loop null; end loop;)"));
  EXPECT_TRUE(process.awaitOutput("computing\n"));
}

TEST_P(Streams, AnInterruptLosesNoOutput) {
  std::string lines;
  for (int line = 1; line <= 500; ++line) lines += fmt::format(" {}\n", line);
  for (const int number : {SIGINT, SIGTERM}) {
    Process process(commandFor("", R"(for Line in 1 .. 500 loop Put_Line (Integer'Image (Line)); end loop;
                                      Put_Line (Standard_Error, "printed");
                                      loop null; end loop;)"));
    ASSERT_TRUE(process.awaitErrors("printed"));
    process.signal(number);
    const Outcome outcome = process.finish();
    EXPECT_EQ(outcome.status, 128 + number);
    EXPECT_EQ(outcome.output, lines);
  }
}

TEST_P(Streams, LinesOfDifferentTasksAreNeverTorn) {
  const Outcome outcome = run(commandFor(R"(
      task type Writer (Letter : Character);
      task body Writer is
      begin
         for Count in 1 .. 2000 loop Put_Line ((1 .. 70 => Letter)); end loop;
      end Writer;
      A : Writer ('a');
      B : Writer ('b');
      C : Writer ('c');)",
                                         "null;"));
  std::map<std::string, int> counts;
  std::istringstream output(outcome.output);
  for (std::string line; std::getline(output, line);) ++counts[line];
  EXPECT_THAT(counts, ElementsAre(Pair(std::string(70, 'a'), 2000), Pair(std::string(70, 'b'), 2000),
                                  Pair(std::string(70, 'c'), 2000)))
      << outcome.errors;
}

TEST_P(Streams, QuitDescribesTheTasksAndTheProgramGoesOn) {
  Process process(commandFor(R"(
      protected Gate is
         entry Pass;
         procedure Open;
         function Waiting return Natural;
      private
         Is_Open : Boolean := False;
      end Gate;
      protected body Gate is
         entry Pass when Is_Open is begin null; end Pass;
         procedure Open is begin Is_Open := True; end Open;
         function Waiting return Natural is (Pass'Count);
      end Gate;
      task type Visitor;
      task body Visitor is begin Gate.Pass; end Visitor;
      Visitors : array (1 .. 2) of Visitor;)",
                             R"(
      while Gate.Waiting < 2 loop delay 0.001; end loop;
      Put_Line ("queued");
      if End_Of_File then Gate.Open; end if;
      Put_Line ("opened");)"));
  ASSERT_TRUE(process.awaitOutput("queued\n"));
  process.signal(SIGQUIT);
  EXPECT_TRUE(process.awaitErrors("Visitors (2)"));
  EXPECT_TRUE(process.awaitErrors("Gate.Pass"));
  process.closeInput();
  const Outcome outcome = process.finish();
  EXPECT_EQ(outcome.status, 0) << outcome;
  EXPECT_EQ(outcome.output, "queued\nopened\n");
}

TEST_P(Streams, AWaitForInputCanBeAborted) {
  Process process(commandFor("", R"(
      select
         delay 0.05;
         Put_Line ("gave up");
      then abort
         Put_Line (Get_Line);
      end select;)"));
  const Outcome outcome = process.finish();
  EXPECT_EQ(outcome.status, 0) << outcome;
  EXPECT_EQ(outcome.output, "gave up\n");
}

INSTANTIATE_TEST_SUITE_P(On, Streams, ::testing::ValuesIn(allKernels()), ::testing::PrintToStringParamName());

}  // namespace
}  // namespace pada::testing
