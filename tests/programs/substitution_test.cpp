// `--use Unit=Other`, for each kind of unit, and each way to get it wrong.
#include <gmock/gmock.h>

#include "tests/programs/harness.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

using ::testing::HasSubstr;

constexpr std::string_view kUnits = R"(
package Plain is Word : constant String := "plain"; end Plain;
package Fancy is Word : constant String := "fancy"; end Fancy;
package Bare is end Bare;
with Fancy; package Alias renames Fancy;
with Plain; package Wrapper is Word : constant String := Plain.Word; end Wrapper;

generic package Small is Size : constant := 1; end Small;
generic package Large is Size : constant := 9; end Large;

function Once (Text : String; Mark : Character := '!') return String is begin return Text & Mark; end Once;
with Ada.Strings; use Ada.Strings;
function Twice (Text : String; Mark : Character := Space) return String is begin return Text & Mark & Text; end Twice;

generic procedure Pattern;
procedure Pattern is begin null; end Pattern;
with Pattern; procedure Instance is new Pattern;
)";

constexpr std::string_view kClient = R"(with Ada.Text_IO, Once, Plain, Small;
procedure Client is
   package Sized is new Small;
begin
   Ada.Text_IO.Put_Line (Once (Plain.Word) & Integer'Image (Sized.Size));
end Client;
)";

class Substitution : public ::testing::Test {
 protected:
  Outcome runUsing(const std::vector<std::string>& substitutions) {
    directory.write("units.pada", kUnits);
    Command command{{kPada, "run", directory.write("client.pada", kClient)}};
    for (const std::string& each : substitutions) command.arguments.insert(command.arguments.end(), {"--use", each});
    return run(command);
  }

  void expectRefusal(const std::vector<std::string>& substitutions, std::string_view cause) {
    const Outcome outcome = runUsing(substitutions);
    EXPECT_EQ(outcome.status, 2) << outcome;
    EXPECT_THAT(outcome.errors, HasSubstr(cause));
  }

  ScratchDirectory directory;
};

TEST_F(Substitution, SwapsPackagesGenericsAndSubprograms) {
  EXPECT_EQ(runUsing({}).output, "plain! 1\n");
  EXPECT_EQ(runUsing({"plain=FANCY", "Small=Large", "Once=Twice"}).output, "fancy fancy 9\n");
  EXPECT_EQ(runUsing({"Plain=Alias"}).output, "fancy! 1\n");
}

TEST_F(Substitution, NamesEachMistake) {
  expectRefusal({"Plain"}, "--use takes the names of two units");
  expectRefusal({"Plain=fancy/units.pada"}, "--use takes the names of two units");
  expectRefusal({"Plain=Absent"}, "--use Plain=Absent: there is no unit 'Absent'");
  expectRefusal({"Plane=Fancy"}, "the program does not name the unit 'Plane'");
  expectRefusal({"Plain=Plain"}, "cannot stand in for itself");
  expectRefusal({"Plain=Fancy", "Plain=Alias"}, "has a substitute already");
  expectRefusal({"Plain=Wrapper"}, "'Wrapper' needs the unit that it would replace");
  expectRefusal({"Plain=Fancy", "Fancy=Plain"}, "depends on itself");
  expectRefusal({"Ada.Text_IO=Fancy"}, "a unit that the language defines cannot be replaced");
  expectRefusal({"Once=Instance"}, "an instance of a generic subprogram");
  expectRefusal({"Plain=Bare"}, "client.pada:5:");
}

TEST_F(Substitution, HoldsForEveryRunOfAComparison) {
  directory.write("units.pada", kUnits);
  const std::string design = directory.write(
      "design.pada", "with Plain; procedure Design is begin pragma Assert (Plain.Word = \"fancy\"); end Design;");
  const Outcome outcome = run({{kPada, "compare", design, "--workers", "1,2", "--runs", "1", "--use", "Plain=Fancy"}});
  EXPECT_EQ(outcome.status, 0) << outcome;
}

}  // namespace
}  // namespace pada::testing
