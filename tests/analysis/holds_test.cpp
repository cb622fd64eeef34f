#include "analysis/holds.h"

#include <gmock/gmock.h>

#include "tests/analysis/analysed.h"

namespace pada::testing {
namespace {

// The text of each element that stays held, and "loop" if a loop keeps its hold.
Names holdsKeptIn(std::string_view statements) {
  std::string chain = "function Deep_0 (X : Integer) return Integer is (X);";
  for (int i = 1; i <= 20; ++i)
    chain += fmt::format("function Deep_{} (X : Integer) return Integer is (Deep_{} (X));", i, i - 1);
  Analysed program(mainWith(chain + R"(
    package Lists is new Ada.Containers.Vectors (Positive, Integer);
    V : Lists.Vector;
    N : Integer := 1;
    A : array (1 .. 9) of Integer;
    function Grow (X : Integer) return Integer is begin V.Append (X); return X; end Grow;
    function Down (X : Integer) return Integer is (if X = 0 then 0 else Down (X - 1));
    function Odd (X : Integer) return Integer;
    function Even (X : Integer) return Integer is (Odd (X));
    function Odd (X : Integer) return Integer is (Even (X) + Grow (X));
    function Default (X : Integer := V (9)) return Integer is (X);)",
                            statements, "with Ada.Containers.Vectors;"));
  const analysis::NeedlessHolds& needless = program.facts().needlessHolds();
  Names kept;
  for (const tree::Dereference* name : program.all<tree::Dereference>()) {
    if (name->unheldAccess != nullptr && !needless.elements.contains(name)) kept.emplace(name->span.text());
  }
  for (const tree::Iteration* iteration : program.all<tree::Iteration>()) {
    if (iteration->hold != nullptr && !needless.loops.contains(iteration)) kept.emplace("loop");
  }
  EXPECT_EQ(kept.erase("V (9)"), 1) << "a default is shared by masters of every kind, so it keeps its hold";
  return kept;
}

TEST(Holds, AreNeedlessInAnInertMaster) {
  EXPECT_EQ(holdsKeptIn("N := V (1) + Default; N := Deep_20 (V (2)); N := Down (V (3));"), Names{});
  EXPECT_EQ(holdsKeptIn("for E of V loop N := N + E; end loop;"), Names{});
  EXPECT_EQ(holdsKeptIn("if V (1) > 0 then V.Clear; end if;"), Names{});
}

TEST(Holds, StayWhereSomethingMayTamperOrWait) {
  EXPECT_EQ(holdsKeptIn("N := Grow (V (1)); N := V (2); N := Even (V (3));"), (Names{"V (1)", "V (3)"}));
  EXPECT_EQ(holdsKeptIn("for E of V loop delay 1.0; end loop;"), Names{"loop"});
  EXPECT_EQ(holdsKeptIn("declare E : Integer renames V (1); begin V.Clear; end;"), Names{"V (1)"});
}

TEST(Holds, MustGoWhereTheyWouldOutlastTheirMaster) {
  EXPECT_EQ(holdsKeptIn("declare E : Integer renames A (V (1)); begin V.Clear; end;"), Names{});
  EXPECT_EQ(holdsKeptIn("select delay Duration (Integer'(V (1))); then abort V.Clear; end select;"), Names{});
  EXPECT_EQ(holdsKeptIn(R"(
    declare
      function F return Integer is begin return R : Integer := V (1) do V.Clear; end return; end F;
    begin N := F; end;)"),
            Names{});
}

}  // namespace
}  // namespace pada::testing
