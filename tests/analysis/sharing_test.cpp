#include "analysis/sharing.h"

#include <gmock/gmock.h>

#include "tests/analysis/analysed.h"

namespace pada::testing {
namespace {

bool isShared(Analysed& program, std::string_view name) {
  return program.facts().sharing().isShared(program.object(name));
}

// Such as "Worker writes".
Names usersOf(Analysed& program, std::string_view name) {
  Names users;
  for (const auto [group, use] :
       program.facts().sharing().usersOf(*program.graph().locations().find(program.object(name))))
    users.insert(fmt::format("{} {}", group->type != nullptr ? group->type->name : "environment",
                             use.writes ? "writes" : "reads"));
  return users;
}

TEST(Sharing, KnowsWhetherThereCanBeSeveralTasksOfAType) {
  const std::vector<std::pair<std::string, int>> cases{
      {"null;", 0},
      {"Start;", 1},
      {"P := new Worker;", 1},
      {"declare R : Holder; begin null; end;", 1},
      {"Start; Start;", 2},
      {"declare A, B : Worker; begin null; end;", 2},
      {"declare A : array (1 .. 2) of Holder; begin null; end;", 2},
      {"declare A : array (1 .. 2) of Pointer := (others => new Worker); begin null; end;", 2},
      {"for I in 1 .. 2 loop Start; end loop;", 2},
      {"<<Again>> Start; goto Again;", 2},
      {"Start; Main;", 2},
      {"declare function F (X : Pointer := new Worker) return Integer is (1); N : Integer := F + F; begin null; end;",
       2}};
  for (const auto& [statements, count] : cases) {
    Analysed program(mainWith(R"(
      task type Worker;
      task body Worker is begin null; end Worker;
      type Holder is record W : Worker; end record;
      type Pointer is access Worker;
      P : Pointer;
      procedure Start is W : Worker; begin null; end Start;)",
                              statements));
    const auto groups = program.facts().sharing().groups();
    ASSERT_EQ(groups.size(), count == 0 ? 1 : 2) << statements;
    EXPECT_EQ(groups.back().mayBeSeveral, count == 2) << statements;
  }
}

TEST(Sharing, TellsWhoReadsAndWhoWrites) {
  Analysed program(mainWith(R"(
    Both, Of_One, Of_Many, Of_Main : Integer := 0;
    procedure Helper is
      Local : Integer := 0;
      procedure Nested is begin Local := 1; end Nested;
    begin Nested; end Helper;
    task One;
    task type Many;
    task body One is begin Of_One := Both; Helper; end One;
    task body Many is Own : Integer; begin Own := 1; Of_Many := Own; Helper; end Many;
    Team : array (1 .. 2) of Many;)",
                            "Both := 1; Of_Main := 1; Helper;"));
  EXPECT_EQ(usersOf(program, "Both"), (Names{"environment writes", "One reads"}));
  EXPECT_EQ(usersOf(program, "Of_One"), Names{"One writes"});
  for (const char* name : {"Both", "Of_Many"}) EXPECT_TRUE(isShared(program, name)) << name;
  for (const char* name : {"Of_One", "Of_Main", "Own", "Local"}) EXPECT_FALSE(isShared(program, name)) << name;
}

TEST(Sharing, FollowsObjectsThatAreHandedToOtherTasks) {
  Analysed program(mainWith(R"(
    type R is record X : Integer; end record;
    task type Worker (Item : access R) is entry Fill (Into : out R); entry Count (N : out Integer); end Worker;
    task body Worker is
    begin
      Item.X := 1;
      accept Fill (Into : out R) do Into.X := 1; end Fill;
      accept Count (N : out Integer) do N := 1; end Count;
    end Worker;
    procedure Fork (Formal : in out R) is
      task Helper;
      task body Helper is begin Formal.X := 1; end Helper;
    begin null; end Fork;
    procedure Clear (Cleared : out R) is begin Cleared.X := 0; end Clear;
    procedure Test is
      Pointed : aliased R;
      Lent, Forked, Kept : R;
      Copied : Integer;
      W : Worker (Pointed'Access);
    begin
      Clear (Pointed); Clear (Kept);
      W.Fill (Lent); W.Count (Copied); Fork (Forked);
    end Test;)",
                            "Test;"));
  for (const char* name : {"Pointed", "Lent", "Forked", "Formal", "Cleared"})
    EXPECT_TRUE(isShared(program, name)) << name;
  for (const char* name : {"Kept", "Copied"}) EXPECT_FALSE(isShared(program, name)) << name;
}

TEST(Sharing, FollowsASubprogramThatIsHandedToAnotherTask) {
  Analysed program(mainWith(R"(
    type Action is access procedure;
    Posted : Action;
    task Runner;
    task body Runner is begin Posted.all; end Runner;
    procedure Test is
      Count : Integer := 0;
      procedure Bump is begin Count := Count + 1; end Bump;
    begin Posted := Bump'Unrestricted_Access; Count := 2; end Test;)",
                            "Test;"));
  EXPECT_TRUE(isShared(program, "Count"));
}

TEST(Sharing, AnEntryBodyRunsInWhicheverTaskOpensIt) {
  Analysed program(mainWith(R"(
    Served : Integer := 0;
    protected Gate is procedure Open; entry Pass; end Gate;
    protected body Gate is
      procedure Open is null;
      entry Pass when True is begin Served := 1; end Pass;
    end Gate;
    task Opener;
    task body Opener is begin Gate.Open; end Opener;)",
                            "Gate.Pass;"));
  EXPECT_EQ(usersOf(program, "Served"), (Names{"environment writes", "Opener writes"}));
}

TEST(Sharing, ACallerThatGivesUpServesTheObjectOnWhichItWasRequeued) {
  Analysed program(mainWith(R"(
    task Server is entry Request; end Server;
    task body Server is
      Seen : Integer := 0;
      protected Line is entry Wait; entry Idle; end Line;
      protected body Line is
        entry Wait when False is begin null; end Wait;
        entry Idle when Wait'Count = 0 is begin Seen := 1; end Idle;
      end Line;
    begin
      accept Request do requeue Line.Wait with abort; end Request;
      select Line.Idle; then abort Seen := 2; end select;
    end Server;)",
                            "select Server.Request; or delay 1.0; end select;"));
  EXPECT_TRUE(isShared(program, "Seen"));
}

TEST(Sharing, ForeignCodeMayUseWhateverIsNotPrivateToACall) {
  Analysed program(mainWith(R"(
    procedure Foreign with Import, Convention => C;
    Outer : Integer;
    procedure Test is Local : Integer; begin Local := 1; Outer := Local; end Test;
    task Caller;
    task body Caller is begin Foreign; end Caller;)",
                            "Test;"));
  EXPECT_TRUE(isShared(program, "Outer"));
  EXPECT_FALSE(isShared(program, "Local"));
}

}  // namespace
}  // namespace pada::testing
