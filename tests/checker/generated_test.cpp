// Small programs made from a seed. Every outcome of a real run must be among those explored, and turning a reduction
// off must change neither the outcomes nor the verdict. PADA_GENERATED=N tries so many seeds.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <cstdlib>
#include <random>
#include <set>

#include "tests/checker/checking.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

// A run plays many rounds, with random pauses, and prints each outcome. A check plays one, and exits with its outcome.
// Each hazard allows one kind of violation, so the verdict does not depend on which is nearest.
constexpr std::string_view kProgram =
    R"(with Ada.Command_Line, Ada.Finalization, Ada.Text_IO, Ada.Unchecked_Deallocation;
with Pada.Verify; use Pada.Verify;
procedure Generated is
   type Hazards is (None, Racy, Blocking, Asserting, Endless);
   Hazard : constant Hazards := None;
   type Digit is mod 4;
   type Pointer is access Digit;
   procedure Free is new Ada.Unchecked_Deallocation (Digit, Pointer);
   Outcome : Integer;

   procedure Dawdle is
   begin
      delay (if Checking or else Choose then 0.0 else Duration (Choose (0, 3)) / 50_000);
   end Dawdle;

   function Play return Integer is
      A, B : Digit := 0 with Atomic;
      Kept, Plain : Digit := 0;

      protected Box is
         procedure Mix (Value : in out Digit);
         entry Pass (Value : in out Digit);
         entry Forward (Value : in out Digit);
         function Total return Digit;
      private
         Sum : Digit := {0};
      end Box;
      protected body Box is
         procedure Mix (Value : in out Digit) is
         begin
            Sum := 3 * Sum + Value + Digit (Pass'Count);
            Value := Sum + 1;
         end Mix;
         entry Pass (Value : in out Digit) when Sum < 2 is
         begin
            Mix (Value);
         end Pass;
         entry Forward (Value : in out Digit) when True is
         begin
            A := A + 1;
            requeue Pass with abort;
         end Forward;
         function Total return Digit is (Sum);
      end Box;

      type Guard is new Ada.Finalization.Limited_Controlled with null record;
      overriding procedure Finalize (Held : in out Guard) is
         Value : Digit := A;
      begin
         Box.Mix (Value);
      end Finalize;

      procedure Risk (Mine : in out Digit) is
      begin
         if Hazard = Racy and Mine = {1} then
            Plain := Plain + 1;
         elsif Hazard in Blocking | Endless then
            Box.Pass (Mine);
         end if;
      end Risk;
   begin
      declare
         task Server is
            entry Swap (Value : in out Digit);
         end Server;
         task body Server is
         begin
            loop
               Dawdle;
               select
                  accept Swap (Value : in out Digit) do
                     Kept := 3 * Kept + Value + Digit (Swap'Count);
                     Value := Kept;
                  end Swap;
               or
                  terminate;
               end select;
            end loop;
         end Server;
         task First;
         task Second;
{2}
{3}
      begin
         {4}
      end;
      return Integer (A) + 4 * Integer (B) + 16 * Integer (Box.Total) + 64 * Integer (Kept);
   end Play;
begin
   if Checking then
      Outcome := Play;
      pragma Assert (Hazard /= Asserting or Outcome mod 16 /= {5});
      Ada.Command_Line.Set_Exit_Status (Ada.Command_Line.Exit_Status (Outcome));
   else
      for Round in 1 .. 300 loop
         Ada.Text_IO.Put_Line (Integer'Image (Play));
      end loop;
   end if;
end Generated;
)";

constexpr std::string_view kTaskBody = R"(         task body {0} is
            Mine : Digit := {1};
            Cell : Pointer;
         begin
            loop
{2}               exit when Hazard /= Endless;
            end loop;
            Box.Mix (Mine);
         end {0};)";

constexpr std::array kStatements = {
    "A := Mine + 1;",
    "Mine := Mine + A;",
    "B := B + Mine + 1;",
    "Box.Mix (Mine);",
    "Server.Swap (Mine);",
    "select Box.Pass (Mine); else Mine := Mine + 1; end select;",
    "select Server.Swap (Mine); else B := 1; end select;",
    "select Box.Forward (Mine); or delay 0.00002; B := 2; end select;",
    "select Server.Swap (Mine); or delay 0.00002; Mine := Mine + 2; end select;",
    "select delay 0.00002; then abort Box.Pass (Mine); Dawdle; B := Mine; end select;",
    "select Box.Pass (Mine); then abort A := 3; Dawdle; Server.Swap (Mine); end select;",
    "delay 0.00001; A := B;",
    "select delay 0.00002; then abort Box.Forward (Mine); end select;",
    "declare Held : Guard; begin Mine := Mine + A; Dawdle; end;",
    "select Box.Pass (Mine); then abort declare task Child; task body Child is begin Dawdle; B := 3; end Child; "
    "begin null; end; end select;",
    "Cell := new Digit'(Mine); Server.Swap (Cell.all); Mine := Cell.all; Free (Cell);",
    "begin Box.Mix (Mine); Mine := 1 / Mine; exception when Constraint_Error => Dawdle; B := B + 2; end;",
};

constexpr std::array kMainStatements = {"null;", "Dawdle; B := A + 1;", "Dawdle; abort First;",
                                        "Dawdle; if Second'Terminated then A := 2; end if;"};
constexpr std::array kHazards = {"Racy", "Blocking", "Asserting", "Endless"};

std::string generate(unsigned seed) {
  std::mt19937 random(seed);
  const auto taskBody = [&](const char* name) {
    const unsigned risky = random() % 2;
    std::string statements;
    for (unsigned i = 0; i < 2; ++i) {
      statements += fmt::format("               Dawdle; {}{}\n", kStatements[random() % kStatements.size()],
                                i == risky ? " Risk (Mine);" : "");
    }
    return fmt::format(kTaskBody, name, random() % 4, statements);
  };
  const std::array bodies = {taskBody("First"), taskBody("Second")};
  const std::array numbers = {random() % 4, random() % 4, random() % kMainStatements.size(), random() % 16};
  return fmt::format(kProgram, numbers[0], numbers[1], bodies[0], bodies[1], kMainStatements[numbers[2]], numbers[3]);
}

std::set<int> exploredOutcomes(const std::string& path, Words options, llvm::StringRef verdict = "ok") {
  options.emplace_back("--json");
  const llvm::json::Object result = jsonOf(check(path, options));
  EXPECT_EQ(result.getString("verdict"), verdict);
  std::set<int> outcomes;
  for (const llvm::json::Value& status : *result.getArray("exit_statuses")) {
    outcomes.insert(static_cast<int>(status.getAsInteger().value()));
  }
  return outcomes;
}

void tryProgram(unsigned seed) {
  const std::string source = generate(seed);
  SCOPED_TRACE(source);
  const ScratchDirectory scratch;
  const std::string path = scratch.write("generated.pada", source);
  const std::set<int> explored = exploredOutcomes(path, {});

  const Outcome real = run({.arguments = {kPada, "run", path}, .environment = allKernels()[seed % 3].environment});
  ASSERT_EQ(real.status, 0) << real;
  std::set<int> seen;
  for (const std::string& outcome : split(real.output)) seen.insert(std::stoi(outcome));
  ASSERT_FALSE(seen.empty());
  EXPECT_THAT(seen, ::testing::IsSubsetOf(explored));

  // Random schedules keep no states, so they show whether the search has taken two different ones for the same.
  EXPECT_THAT(exploredOutcomes(path, {"--random", "300"}, "incomplete"), ::testing::IsSubsetOf(explored));

  Words hazard = {std::string("-DHazard=") + kHazards[seed % kHazards.size()], "--starvation"};
  const std::string verdict = verdictOf(check(path, hazard));
  hazard.emplace_back();
  for (const std::string reduction : {"accesses", "wakes", "delays"}) {
    hazard.back() = "--no-reduction=" + reduction;
    EXPECT_EQ(exploredOutcomes(path, {hazard.back()}), explored) << hazard.back();
    EXPECT_EQ(verdictOf(check(path, hazard)), verdict) << hazard.front() << ' ' << hazard.back();
  }
  fmt::print("{} outcomes explored, {} seen; {} gives {}\n", explored.size(), seen.size(), hazard.front(), verdict);
}

[[maybe_unused]] const bool kRegistered = [] {
  const char* asked = std::getenv("PADA_GENERATED");
  for (unsigned seed = 1; seed <= (asked != nullptr ? std::stoul(asked) : 8); ++seed) {
    registerTest("GeneratedPrograms", std::to_string(seed), [seed] { tryProgram(seed); });
  }
  return true;
}();

}  // namespace
}  // namespace pada::testing
