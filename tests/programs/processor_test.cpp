// The processors on which a built program runs.
#include <gmock/gmock.h>

#include "tests/programs/harness.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;

// Later processors have instructions for both the rounding and the products.
constexpr std::string_view kArithmetic = R"(with Ada.Command_Line, Ada.Text_IO;
procedure Arithmetic is
   type Word is mod 2**32;
   Count : constant Natural := 100 + Ada.Command_Line.Argument_Count;
   Words : array (1 .. Count) of Word := (others => 3);
begin
   for Each of Words loop
      Each := Each * Word (Count);
   end loop;
   Ada.Text_IO.Put_Line (Words (Count / 2)'Image & Integer (Float'Floor (Float (Count) / 8.0))'Image);
end Arithmetic;
)";

class Processors : public ::testing::Test {
 protected:
  Outcome build(std::vector<std::string> options) {
    options.insert(options.begin(), {kPada, "build", source, "-o", program});
    return run({options});
  }

  ScratchDirectory directory;
  std::string source = directory.write("arithmetic.pada", kArithmetic);
  std::string program = directory / "arithmetic";
};

TEST_F(Processors, AreAllServedByDefault) {
  for (const std::vector<std::string>& options : {std::vector<std::string>{}, {"--cpu", "x86-64"}}) {
    ASSERT_EQ(build(options).status, 0);
    EXPECT_EQ(run({{program}}).output, " 300 12\n");
    const std::string code = run({{"objdump", "--disassemble=ada.Arithmetic", "--no-show-raw-insn", program}}).output;
    EXPECT_THAT(code, HasSubstr("pmuludq"));
    EXPECT_THAT(code, Not(ContainsRegex("roundss|pmulld|ymm")));
  }
}

TEST_F(Processors, AreAskedWhatTheyHaveByANativeProgram) {
  for (const std::vector<std::string>& options :
       {std::vector<std::string>{"--cpu", "native"}, {"--cpu=native", "-g"}}) {
    ASSERT_EQ(build(options).status, 0);
    EXPECT_EQ(run({{program}}).output, " 300 12\n");
    EXPECT_THAT(run({{"objdump", "--disassemble=main", program}}).output, HasSubstr("<pada_require_instructions>"));
  }
}

// No processor has both AVX-512 and TBM.
TEST_F(Processors, HaveWhatTheyLackNamed) {
  const std::string demanding = directory.write("demanding.pada", R"(with Ada.Text_IO, Interfaces;
procedure Demanding is
   procedure Require (Sets : Interfaces.Unsigned_64)
     with Import, Convention => C, External_Name => "pada_require_instructions";
begin
   Require (Interfaces.Unsigned_64'Last);
   Ada.Text_IO.Put_Line ("started");
end Demanding;
)");
  const Outcome outcome = run({{kPada, "run", demanding}});
  EXPECT_EQ(outcome.status, 1) << outcome;
  EXPECT_EQ(outcome.output, "");
  EXPECT_THAT(outcome.errors, ContainsRegex("instructions that this processor lacks: .*(avx512f|tbm)"));
}

TEST_F(Processors, MustBeKnownByName) {
  const Outcome outcome = build({"--cpu", "pentium"});
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.errors, HasSubstr("--cpu takes x86-64|native, not 'pentium'"));
}

}  // namespace
}  // namespace pada::testing
