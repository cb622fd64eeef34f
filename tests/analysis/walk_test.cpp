// The walk, and the dump that shows it.
#include "frontend/tree/walk.h"

#include <gmock/gmock.h>

#include "analysis/sharing.h"
#include "frontend/tree/dump.h"
#include "frontend/tree/verify.h"
#include "tests/analysis/analysed.h"

namespace pada::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

std::string dumpOfOwn(Analysed& program) {
  return tree::dump(program.program(), [&](const SourceFile& file) { return program.library().isStandard(file); });
}

TEST(Dump, ShowsEachNodeUnderItsParent) {
  Analysed program(R"(procedure Main is
   Count : Integer := 0;
   procedure Add (Amount : Integer := 1) is
   begin
      Count := Count + Amount;
   end Add;
begin
   Add;
end Main;)");
  EXPECT_EQ(dumpOfOwn(program), R"(Subprogram procedure Main @1:11 of main.pada
  body: Body @1:1
    declaration: ObjectDeclaration @2:4
      object: Object Count : Integer @2:4
        initial: Literal 0 : Integer @2:23
    statement: CallStmt @8:4
      call: Call Add@3:14 @8:4
        argument: Literal 1 : Integer @3:39 (shared)
Subprogram procedure Add in Main@1:11 @3:14 of main.pada
  parameter: Object Amount in : Integer @3:19
    default: Literal 1 : Integer @3:39
  body: Body @3:4
    statement: Assignment @5:7
      target: ObjectName Count@2:4 : Integer @5:7
      value: Operation + : Integer @5:16
        left: ObjectName Count@2:4 : Integer @5:16
        right: ObjectName Amount@3:19 : Integer @5:24
)");
}

TEST(Dump, IsTheSameEachTimeAndCanLeaveOutTheLibrary) {
  const std::string source =
      mainWith("package Lists is new Ada.Containers.Vectors (Positive, Integer); L : Lists.Vector;", "L.Append (1);",
               "with Ada.Containers.Vectors;");
  Analysed one(source);
  Analysed other(source);
  const std::string whole = tree::dump(one.program());
  EXPECT_EQ(whole, tree::dump(other.program()));
  EXPECT_THAT(whole, HasSubstr("Subprogram procedure Append"));
  EXPECT_THAT(dumpOfOwn(one), AllOf(HasSubstr("Call Append"), Not(HasSubstr("Subprogram procedure Append"))));
}

// Each number marks a place where an expression can stand.
TEST(Walk, VisitsEveryPlaceOfAnExpression) {
  Analysed program(mainWith(R"(
    function F (X : Integer) return Integer is (X);
    function B (X : Integer) return Boolean is (X > 0);
    function S (X : Integer) return String is ("");
    subtype Small is Integer range F (101) .. F (102) with Dynamic_Predicate => B (103);
    type List is array (F (104) .. 9) of Integer range 0 .. F (105);
    type R (D : Integer := F (106)) is record C : String (1 .. F (107)) := S (108); end record;
    protected Gate with Priority => F (109) is
      entry Pass (1 .. F (110)) (X : Integer := F (111)) with Pre => B (112), Post => B (113)'Old;
    private
      Level : Integer := F (114);
    end Gate;
    protected body Gate is
      function Unused return Integer is (F (115));
      entry Pass (for I in 1 .. F (110)) (X : Integer := F (111)) when B (116) is begin requeue Pass (F (117)); end Pass;
    end Gate;
    task T with Storage_Size => F (118) is entry E (1 .. 2); end T;
    task body T is begin
      select when B (119) => accept E (F (120)) do delay Duration (F (121)); exception when others => null; end E;
      or delay Duration (F (122)); end select;
    end T;
    L : List := (1 => F (123), others => F (124));
    P : access R := new R (F (125));
    N : Small renames L (F (126));)",
                            R"(
    while B (127) loop exit when F (128) in F (129) .. 9 | F (130); end loop;
    for I in 1 .. F (131) loop L (1 .. F (132)) := L (1 .. 2); end loop;
    case F (133) is when others => pragma Assert (B (134), S (135)); end case;
    if (for all X of S (136) => (if B (137) then B (138) else raise Program_Error with S (139))) then null; end if;
    select Gate.Pass (F (140)); or delay Duration (F (141)); end select;
    select delay Duration (F (142)); then abort N := Integer'Max (F (143), (case F (144) is when others => F (145))); end select;
    exception when others => raise Program_Error with S (146);)"));
  std::set<int> unseen;
  for (int mark = 101; mark <= 146; ++mark) unseen.insert(mark);
  for (const tree::Literal* literal : program.all<tree::Literal>())
    unseen.erase(static_cast<int>(literal->value.toDiscrete()));
  EXPECT_THAT(unseen, ::testing::IsEmpty());
}

TEST(Walk, TakesTheHighestTree) {
  constexpr std::size_t kTerms = 9'900;
  std::string sum = "X";
  for (std::size_t i = 1; i < kTerms; ++i) sum += " + X";
  onCompilerStack([&] {
    Analysed program(mainWith("X : Integer := 0;", fmt::format("X := {};", sum)));
    EXPECT_EQ(program.all<tree::Operation>().size(), kTerms - 1);
    EXPECT_TRUE(tree::verify(program.program()).empty());
    EXPECT_LT(tree::dump(program.program()).size(), kTerms * 400);
    EXPECT_FALSE(program.facts().sharing().isShared(program.object("X")));
  });
}

}  // namespace
}  // namespace pada::testing
