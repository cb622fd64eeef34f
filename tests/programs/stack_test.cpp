// No frame passes its stack's limit unnoticed, and the main procedure has the stack that is asked for.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/programs/harness.h"
#include "tests/programs/large_frames.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;
using Words = std::vector<std::string>;

enum class Way : std::uint8_t { kRun, kBuild, kDebug };

// The command that runs the program, which is built first if need be.
Words commandFor(const ScratchDirectory& directory, const std::string& source, Way way) {
  const std::string path = directory.write("program.pada", source);
  if (way == Way::kRun) return {kPada, "run", path};
  Words build{kPada, "build", path, "-o", directory / "program"};
  if (way == Way::kDebug) build.emplace_back("--debug");
  const Outcome built = run({build});
  EXPECT_EQ(built.status, 0) << built;
  return {directory / "program"};
}

// `limits` are commands for the shell, such as "ulimit -s 1024".
Words under(const std::string& limits, Words command) {
  command.insert(command.begin(), {"sh", "-c", limits + " && exec \"$@\"", "sh"});
  return command;
}

void expectOnEachKernel(const Words& command, const std::string& output) {
  for (const Kernel& kernel : allKernels()) {
    const Outcome outcome = run({.arguments = command, .environment = kernel.environment});
    EXPECT_EQ(outcome.status, 0) << kernel << outcome;
    EXPECT_EQ(outcome.output, output) << kernel << outcome;
  }
}

void expectOnEachKernel(const std::string& source, Way way, const std::string& output) {
  const ScratchDirectory directory;
  expectOnEachKernel(commandFor(directory, source, way), output);
}

Outcome check(const std::string& source, const std::string& limits = "true") {
  const ScratchDirectory directory;
  return run({under(limits, {kPada, "check", directory.write("program.pada", source)})});
}

// ---- Large frames

struct Trial {
  const char* name;
  LargeFrame frame;
  Way way;
};

// The sizes lie around what may go untested (32 KiB), the reserve below the limit (100), the stack (128) and their sum.
const std::vector<Trial> kTrials = [] {
  using enum Filling;
  using enum Owner;
  using enum Way;
  return std::vector<Trial>{
      {"few_objects", {kObjects, kProcedure, 34}, kRun},
      {"objects", {kObjects, kProcedure, 104}, kBuild},
      {"objects_in_a_finalizer", {kObjects, kFinalizer, 110}, kDebug},
      {"objects_in_an_entry_body", {kObjects, kEntryBody, 140}, kBuild},
      {"handlers", {kHandlers, kProcedure, 240}, kBuild},
      {"handlers_unoptimised", {kHandlers, kProcedure, 110}, kDebug},
      {"handlers_in_recursion", {kHandlers, kRecursion, 110}, kBuild},
      {"objects_in_a_task_body", {kObjects, kTaskBody, 40}, kBuild},
      {"handlers_in_a_task_body", {kHandlers, kTaskBody, 260}, kBuild},
      {"handlers_in_an_unoptimised_task_body", {kHandlers, kTaskBody, 260}, kDebug},
      {"handlers_in_an_entry_body", {kHandlers, kEntryBody, 110}, kDebug},
      {"handlers_in_a_finalizer", {kHandlers, kFinalizer, 240}, kBuild},
      {"few_spills", {kSpills, kProcedure, 28}, kBuild},
      {"spills", {kSpills, kProcedure, 260}, kBuild},
      {"unforeseen_spills", {kSpills, kProcedure, 40}, kDebug},
      {"spills_unoptimised", {kSpills, kEntryBody, 104}, kDebug},
      {"little_inlining", {kInlining, kProcedure, 40}, kRun},
      {"inlining", {kInlining, kProcedure, 110}, kRun},
      {"inlining_into_a_task_body", {kInlining, kTaskBody, 300}, kBuild},
      {"inlining_into_an_entry_body", {kInlining, kEntryBody, 300}, kBuild},
      {"inlining_into_recursion", {kInlining, kRecursion, 160}, kBuild},
      {"chain_unoptimised", {kInlining, kFinalizer, 300}, kDebug},
      {"arguments", {kArguments, kProcedure, 104}, kDebug},
      {"few_temporaries_in_a_barrier", {kTemporaries, kBarrier, 20}, kBuild},
      {"temporaries_in_a_barrier", {kTemporaries, kBarrier, 140}, kDebug},
  };
}();

// Between two sizes, whether it ever fits is the code generator's affair.
void runTrial(const Trial& trial) {
  const std::size_t kibibytes = trial.frame.kibibytes;
  const ScratchDirectory directory;
  const Words command = commandFor(directory, programWith(trial.frame), trial.way);
  for (const Kernel& kernel : allKernels()) {
    const Outcome outcome = run({.arguments = command, .environment = kernel.environment});
    const std::string both = "default stack: right\nfits\noverflows\nneighbours: intact\n";
    const std::string neverFits = "default stack: right\noverflows\nneighbours: intact\n";
    EXPECT_EQ(outcome.status, 0) << kernel << outcome;
    if (kibibytes <= kProbedStackKibibytes / 3) {
      EXPECT_EQ(outcome.output, both) << kernel;
    } else if (kibibytes > kProbedStackKibibytes) {
      EXPECT_EQ(outcome.output, neverFits) << kernel;
    } else {
      EXPECT_THAT(outcome.output, ::testing::AnyOf(both, neverFits)) << kernel;
    }
  }
}

[[maybe_unused]] const bool kRegistered = [] {
  for (const Trial& trial : kTrials) registerTest("LargeFrames", trial.name, [&trial] { runTrial(trial); });
  return true;
}();

std::string longProcedure(std::size_t lines, std::string_view aspects) {
  std::string statements;
  while (lines-- > 0) statements += "M (I, J) := (M (I, I) * M (I, J) + M (J, I) * M (J, J)) mod 997;\n";
  return fmt::format(R"(with Ada.Text_IO;
procedure Long_Body is
   type Matrix is array (Integer range <>, Integer range <>) of Long_Integer;
   procedure Step (M : in out Matrix; I, J : Integer) is
   begin
      {}
   end Step;
   task type Worker {} is
      entry Get (R : out Long_Integer);
   end Worker;
   task body Worker is
      M : Matrix (1 .. 2, 1 .. 2) := ((1, 2), (3, 4));
   begin
      Step (M, 1, 2);
      accept Get (R : out Long_Integer) do R := M (1, 2); end Get;
   end Worker;
   Workers : array (1 .. 8) of Worker;
   R       : Long_Integer;
begin
   for W of Workers loop
      W.Get (R);
      Ada.Text_IO.Put (R'Img);
   end loop;
end Long_Body;
)",
                     statements, aspects);
}

TEST(LongProcedure, GetsTheDefaultStack) {
  expectOnEachKernel(longProcedure(5000, ""), Way::kBuild, " 182 182 182 182 182 182 182 182\n");
}

TEST(LongProcedure, IsCheckedIfItsFrameFitsTheCheckersStack) {
  EXPECT_THAT(check(longProcedure(800, "")).output, StartsWith("ok"));
  EXPECT_THAT(check(longProcedure(800, "with Storage_Size => 100_000")).output,
              ::testing::AllOf(StartsWith("incomplete"), HasSubstr("needs more stack than the checker can give it")));
}

TEST(LongProcedure, RecursUntilStorageErrorInACheck) {
  std::string source = longProcedure(100, "");
  source.insert(source.find("end Step;"), "Step (M, I, J);");
  EXPECT_THAT(check(source).output, HasSubstr("STORAGE_ERROR"));
}

// Each entry body opens the next object's barrier, so the runtime runs them all within one another.
TEST(ChainOfEntryBodies, EndsInStorageError) {
  const std::string source = R"(with Ada.Text_IO; use Ada.Text_IO;
procedure Chain is
   Length : constant := 3_000;
   protected type Gate is
      entry Pass (Index : Positive);
      procedure Open;
      function Is_Awaited return Boolean;
   private
      Is_Open : Boolean := False;
   end Gate;
   Gates : array (1 .. Length + 1) of Gate;
   protected body Gate is
      entry Pass (Index : Positive) when Is_Open is begin Gates (Index + 1).Open; end Pass;
      procedure Open is begin Is_Open := True; end Open;
      function Is_Awaited return Boolean is (Pass'Count > 0);
   end Gate;
   Overflowed : Boolean := False with Atomic;
   Last       : Natural := 0;
   function Next return Positive is begin Last := Last + 1; return Last; end Next;
   task type Waiter (Index : Positive := Next) with Storage_Size => 0;
   task body Waiter is
   begin
      Gates (Index).Pass (Index);
   exception
      when Storage_Error | Program_Error => Overflowed := True;
   end Waiter;
begin
   declare
      Waiters : array (1 .. Length) of Waiter;
      task Opener with Storage_Size => 0;
      task body Opener is
      begin
         for Each of Gates (1 .. Length) loop
            while not Each.Is_Awaited loop delay 0.0; end loop;
         end loop;
         for Each of Gates loop Each.Open; end loop;
      end Opener;
   begin
      null;
   end;
   Put_Line (Overflowed'Image);
end Chain;
)";
  expectOnEachKernel(source, Way::kBuild, "TRUE\n");
  expectOnEachKernel(source, Way::kDebug, "TRUE\n");
}

// ---- The main procedure

std::string mainProcedure(std::size_t megabytes, std::string_view aspects = "", std::string_view pragmas = "") {
  return fmt::format(R"(with Ada.Text_IO; use Ada.Text_IO;
procedure Main {} is
   {}
   procedure Use_Stack is
      Room : String (1 .. {} * 1_000_000) with Volatile;
   begin
      Room (1) := ' ';
      Put_Line ("fits");
   end Use_Stack;
begin
   Use_Stack;
exception
   when Storage_Error => Put_Line ("overflows");
end Main;
)",
                     aspects, pragmas, megabytes);
}

void expectUnder(const std::string& limits, const std::string& source, const std::string& output) {
  for (const Way way : {Way::kRun, Way::kBuild}) {
    const ScratchDirectory directory;
    expectOnEachKernel(under(limits, commandFor(directory, source, way)), output);
  }
}

TEST(MainStack, HasItsStorageSizeWhateverTheLimit) {
  expectUnder("ulimit -s 1024", mainProcedure(40, "with Storage_Size => 50_000_000"), "fits\n");
  expectUnder("ulimit -s 1024", mainProcedure(40, "", "pragma Storage_Size (50_000_000);"), "fits\n");
  expectUnder("ulimit -s 8192", mainProcedure(5, "with Storage_Size => 1_000_000"), "overflows\n");
}

TEST(MainStack, FollowsTheLimit) {
  expectUnder("ulimit -s 8192", mainProcedure(7), "fits\n");
  expectUnder("ulimit -s 8192", mainProcedure(9), "overflows\n");
  expectUnder("ulimit -s 256", mainProcedure(1), "overflows\n");
}

TEST(MainStack, FollowsARaisedLimit) {
  if (run({under("ulimit -s unlimited", {"true"})}).status != 0) GTEST_SKIP() << "the hard limit cannot be raised";
  expectUnder("ulimit -s 200000", mainProcedure(190), "fits\n");
  expectUnder("ulimit -s 200000", mainProcedure(210), "overflows\n");
  expectUnder("ulimit -s unlimited", mainProcedure(900), "fits\n");
  EXPECT_THAT(check(mainProcedure(12), "ulimit -s 200000").output, StartsWith("ok"));
}

TEST(MainStack, SharesALimitedAddressSpace) {
  if (run({under("ulimit -s unlimited", {"true"})}).status != 0) GTEST_SKIP() << "the hard limit cannot be raised";
  const std::string limits = "ulimit -s unlimited && ulimit -v 600000";
  const ScratchDirectory directory;
  expectOnEachKernel(under(limits, commandFor(directory, mainProcedure(100), Way::kBuild)), "fits\n");
  const Words demanding = commandFor(directory, mainProcedure(1, "with Storage_Size => 2**30"), Way::kBuild);
  for (const Kernel& kernel : allKernels()) {
    const Outcome outcome = run({.arguments = under(limits, demanding), .environment = kernel.environment});
    EXPECT_EQ(outcome.status, 1) << kernel << outcome;
    EXPECT_THAT(outcome.errors, HasSubstr("memory")) << kernel;
  }
}

TEST(MainStack, RunsOutInACheckOnlyIfItDoesInARun) {
  const auto unhandled = [](std::string source) { return source.replace(source.find("Storage_Error"), 7, "Tasking"); };
  EXPECT_THAT(check(unhandled(mainProcedure(12, "with Storage_Size => 13_000_000"))).output, StartsWith("ok"));
  EXPECT_THAT(check(unhandled(mainProcedure(40, "with Storage_Size => 50_000_000"))).output, StartsWith("incomplete"));
  EXPECT_THAT(check(unhandled(mainProcedure(60, "with Storage_Size => 50_000_000"))).output,
              HasSubstr("STORAGE_ERROR"));
}

TEST(MainStack, MustHaveAStaticSize) {
  const ScratchDirectory directory;
  for (const auto& [size, error] : {std::pair("Integer'Value (\"1\")", "static"), std::pair("-1", "negative")}) {
    const std::string source = mainProcedure(1, fmt::format("with Storage_Size => {}", size));
    const Outcome outcome = run({{kPada, "run", directory.write("main.pada", source)}});
    EXPECT_EQ(outcome.status, 2) << outcome;
    EXPECT_THAT(outcome.errors, HasSubstr(error));
  }
}

}  // namespace
}  // namespace pada::testing
