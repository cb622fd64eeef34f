// The plain facts that lowering asks for.
#include "analysis/uses.h"

#include <gmock/gmock.h>

#include "analysis/barriers.h"
#include "tests/analysis/analysed.h"

namespace pada::testing {
namespace {

TEST(Uses, TellWhetherTheMainProcedureIsCalled) {
  const auto isCalled = [](std::string_view declarations, std::string_view statements) {
    Analysed program(mainWith(declarations, statements, "with System;"));
    return program.facts().uses().isCalled(*program.program().main);
  };
  EXPECT_FALSE(isCalled("", "null;"));
  EXPECT_TRUE(isCalled("", "Main;"));
  EXPECT_TRUE(isCalled("procedure Again renames Main;", "Again;"));
  EXPECT_TRUE(isCalled("P : access procedure := Main'Access;", "null;"));
  EXPECT_TRUE(isCalled("A : System.Address := Main'Address;", "null;"));
  EXPECT_TRUE(isCalled("task T; task body T is begin Main; end T;", "null;"));
}

TEST(Uses, TellWhichEntriesRequeue) {
  Analysed program(mainWith(R"(
    protected Gate is entry Moves; entry Stays; end Gate;
    protected body Gate is
      entry Moves when True is begin loop requeue Stays; end loop; end Moves;
      entry Stays when True is begin null; end Stays;
    end Gate;
    task T is entry Hands_On; entry Keeps; end T;
    task body T is begin accept Keeps; accept Hands_On do requeue Gate.Stays; end Hands_On; end T;)"));
  for (const char* name : {"Moves", "Hands_On"})
    EXPECT_TRUE(program.facts().uses().mayRequeue(program.subprogram(name))) << name;
  for (const char* name : {"Stays", "Keeps"})
    EXPECT_FALSE(program.facts().uses().mayRequeue(program.subprogram(name))) << name;
}

TEST(Uses, TellWhichObjectsAreAddressed) {
  Analysed program(mainWith(R"(
    N : Integer := 1;
    Direct, Renamed, Accessed, Plain : constant Integer := N;
    Alias : Integer renames Renamed;
    A : System.Address := Direct'Address;
    B : System.Address := Alias'Address;
    C : access constant Integer := Accessed'Unrestricted_Access;)",
                            "N := Plain;", "with System;"));
  for (const char* name : {"Direct", "Renamed", "Accessed"})
    EXPECT_TRUE(program.facts().uses().isAddressed(program.object(name))) << name;
  EXPECT_FALSE(program.facts().uses().isAddressed(program.object("Plain")));
}

TEST(Uses, ListTheAnonymousAllocators) {
  Analysed program(mainWith(R"(
    type Named is access Float;
    X : Named := new Float;
    function Make (From : access Boolean := new Boolean) return access Integer is (new Integer);)",
                            "Make.all := 1;"));
  Names found;
  for (const auto [allocated, enclosing] : program.facts().uses().anonymousAllocators())
    found.insert(fmt::format("{} in {}", allocated->type->name, enclosing->name));
  EXPECT_EQ(found, (Names{"Boolean in Main", "Integer in Make"}));
}

TEST(Barriers, ReadOnlyComponentsUnlessSomethingElseCanChangeThem) {
  const auto readsOnlyComponents = [](std::string_view barrier) {
    Analysed program(mainWith(fmt::format(R"(
      Outside : Integer := 0;
      Limit : constant Integer := Outside;
      function F return Boolean is (True);
      protected Gate is entry Pass; private Count : Integer := 0; Open : aliased Boolean := False; end Gate;
      protected body Gate is entry Pass when {} is begin null; end Pass; end Gate;)",
                                          barrier)));
    return analysis::barriersReadOnlyComponents(program.object("Gate").subtype->shape());
  };
  EXPECT_TRUE(readsOnlyComponents("Count + 1 < Limit"));
  for (const char* barrier : {"Count < Outside", "F", "Pass'Count > 0", "Open"})
    EXPECT_FALSE(readsOnlyComponents(barrier)) << barrier;
}

}  // namespace
}  // namespace pada::testing
