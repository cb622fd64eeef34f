// Each kind of edge, in a program that has little else.
#include <gmock/gmock.h>

#include "analysis/chains.h"
#include "analysis/effects.h"
#include "tests/analysis/analysed.h"

namespace pada::testing {
namespace {

TEST(CallGraph, FollowsRenamingsAndInheritedOperations) {
  Analysed program(mainWith(R"(
    package P is
      type T is range 1 .. 9;
      procedure Op (X : T) is null;
    end P;
    type U is new P.T;
    procedure Leaf is null;
    procedure Other is null;
    procedure Alias renames Leaf;
    procedure Test is begin Alias; Op (U'(1)); end Test;)"));
  EXPECT_EQ(program.calleesOf("Test"), (Names{"Leaf", "Op"}));
}

TEST(CallGraph, DispatchesToTheClassAndNoFurther) {
  Analysed program(mainWith(R"(
    procedure Of_Root is null;
    procedure Of_Child is null;
    procedure Of_Grandchild is null;
    procedure Of_Sibling is null;
    package P is
      type Root is tagged null record;
      procedure Op (X : Root);
      type Child is new Root with null record;
      procedure Op (X : Child);
      type Sibling is new Root with null record;
      procedure Op (X : Sibling);
    end P;
    package body P is
      procedure Op (X : Root) is begin Of_Root; end Op;
      procedure Op (X : Child) is begin Of_Child; end Op;
      procedure Op (X : Sibling) is begin Of_Sibling; end Op;
    end P;
    procedure Test (X : P.Child'Class) is begin X.Op; end Test;
    procedure Static (X : P.Child'Class) is begin P.Root (X).Op; end Static;
    procedure Later is
      type Grandchild is new P.Child with null record;
      overriding procedure Op (X : Grandchild) is begin Of_Grandchild; end Op;
      G : Grandchild;
    begin
      Test (G);
    end Later;)"));
  EXPECT_EQ(program.calleesOf("Test"), (Names{"Op", "Of_Child", "Of_Grandchild"}));
  EXPECT_EQ(program.calleesOf("Static"), (Names{"Op", "Of_Root"}));
}

TEST(CallGraph, DispatchesThroughAnInterfaceToAnEntry) {
  Analysed program(mainWith(R"(
    procedure Leaf is null;
    package P is
      type Gate is synchronized interface;
      procedure Pass (G : in out Gate) is abstract;
      protected type Door is new Gate with entry Pass; end Door;
    end P;
    package body P is
      protected body Door is entry Pass when True is begin Leaf; end Pass; end Door;
    end P;
    procedure Test (G : in out P.Gate'Class) is begin G.Pass; end Test;)"));
  EXPECT_EQ(program.calleesOf("Test"), (Names{"Pass", "Leaf"}));
  EXPECT_EQ(program.facts().effects().of(program.subprogram("Test")).blocks, analysis::Answer::kYes);
}

TEST(CallGraph, CallsThroughAccessValuesWhatIsTakenAndFits) {
  Analysed program(mainWith(R"(
    procedure Taken (X : Integer) is null;
    procedure Not_Taken (X : Integer) is null;
    procedure Of_Float (X : Float) is null;
    A : access procedure (X : Integer) := Taken'Access;
    B : access procedure (X : Float) := Of_Float'Access;
    procedure Test (P : access procedure (X : Integer)) is begin P (1); end Test;)"));
  EXPECT_EQ(program.calleesOf("Test"), Names{"Taken"});
  EXPECT_EQ(program.facts().effects().of(program.subprogram("Test")).blocks, analysis::Answer::kNo);
}

TEST(CallGraph, AnAccessValueFromOutsideMayDesignateAnything) {
  for (const char* source : {"function Get is new Ada.Unchecked_Conversion (String, Holder);",
                             "function Get (S : String) return access Holder with Import, Convention => C;",
                             "procedure Get (H : out Holder) with Import, Convention => C; procedure Use_It is H : "
                             "Holder; begin Get (H); end;",
                             "Outside : Holder with Import, Convention => C;"}) {
    const bool isFunction = std::string_view(source).starts_with("function");
    Analysed program(mainWith(fmt::format(R"(
      type Action is access procedure;
      type Holder is record Call : Action; end record;
      {}
      procedure Test (H : Holder) is begin H.Call.all; end Test;)",
                                          source),
                              isFunction ? R"(Get ("").Call.all;)" : "null;", "with Ada.Unchecked_Conversion;"));
    const analysis::Effects effects = program.facts().effects().of(program.subprogram("Test"));
    EXPECT_TRUE(effects.writesAnything) << source;
    EXPECT_EQ(effects.blocks, analysis::Answer::kUnknown) << source;
  }
}

TEST(CallGraph, ForeignCodeCanCallBack) {
  Analysed program(mainWith(R"(
    procedure Handler is null;
    procedure Addressed is null;
    procedure Hidden is null;
    procedure Foreign (P : access procedure; A : System.Address) with Import, Convention => C;
    procedure Test is begin Foreign (Handler'Access, Addressed'Address); end Test;)",
                            "null;", "with System;"));
  EXPECT_EQ(program.calleesOf("Test"), (Names{"Foreign", "Handler", "Addressed"}));
}

TEST(CallGraph, AProtectedActionServesEntriesAndFollowsRequeues) {
  Analysed program(mainWith(R"(
    function Ready return Boolean is (True);
    protected Far is entry Finish; end Far;
    protected Near is procedure Open; entry Start; end Near;
    protected body Far is entry Finish when True is begin null; end Finish; end Far;
    protected body Near is
      procedure Open is null;
      entry Start when Ready is begin requeue Far.Finish; end Start;
    end Near;
    procedure Test is begin Near.Open; end Test;)"));
  EXPECT_EQ(program.calleesOf("Test"), (Names{"Open", "Ready", "Start", "Finish"}));
  EXPECT_EQ(program.calleesOf("Open"), Names{});
}

TEST(CallGraph, ATaskBodyIsActivatedAndNotCalled) {
  Analysed program(mainWith(R"(
    function Level return Integer is (5);
    task type Worker with Priority => Level;
    task body Worker is begin null; end Worker;
    type Team is array (1 .. 2) of Worker;
    procedure Test is T : Team; begin null; end Test;)"));
  EXPECT_EQ(program.calleesOf("Test"), Names{"Level"});
  EXPECT_THAT(program.graph().reach(program.routine("Test"), [](const analysis::Edge&) { return true; }),
              ::testing::Contains(program.routine("Worker")));
}

TEST(CallGraph, HasTheOperationsOfControlledTypes) {
  Analysed program(mainWith(R"(
    package P is
      type C is new Ada.Finalization.Controlled with null record;
      procedure Initialize (X : in out C);
      procedure Adjust (X : in out C);
      procedure Finalize (X : in out C);
    end P;
    package body P is
      procedure Initialize (X : in out C) is begin null; end Initialize;
      procedure Adjust (X : in out C) is begin null; end Adjust;
      procedure Finalize (X : in out C) is begin null; end Finalize;
    end P;
    type Pair is array (1 .. 2) of P.C;
    type Box is record Inner : Pair; end record;
    type Pointer is access Box;
    procedure Free is new Ada.Unchecked_Deallocation (Box, Pointer);
    procedure Declares is B : Box; begin null; end Declares;
    procedure Assigns (A, B : in out Box) is begin A := B; end Assigns;
    procedure Renames_It (A : Box) is B : Box renames A; begin null; end Renames_It;
    procedure Frees (X : in out Pointer) is begin Free (X); end Frees;
    procedure Collects is type Own is access Box; begin null; end Collects;
    procedure Copies_Any (X : Ada.Finalization.Controlled'Class) is
      Y : Ada.Finalization.Controlled'Class := X;
    begin null; end Copies_Any;)",
                            "null;", "with Ada.Finalization, Ada.Unchecked_Deallocation;"));
  EXPECT_EQ(program.calleesOf("Declares"), (Names{"Initialize", "Finalize"}));
  EXPECT_EQ(program.calleesOf("Assigns"), (Names{"Adjust", "Finalize"}));
  EXPECT_EQ(program.calleesOf("Renames_It"), Names{});
  EXPECT_THAT(program.calleesOf("Frees"), ::testing::Contains("Finalize"));
  EXPECT_EQ(program.calleesOf("Collects"), Names{"Finalize"});
  EXPECT_EQ(program.calleesOf("Copies_Any"), (Names{"Adjust", "Finalize"}));
}

TEST(CallGraph, HasDefaultsPredicatesAndContracts) {
  Analysed program(mainWith(R"(
    function Of_Component return Integer is (1);
    function Of_Parameter return Integer is (1);
    function Is_Even (X : Integer) return Boolean is (X mod 2 = 0);
    function Before return Boolean is (True);
    function Earlier return Boolean is (True);
    type R is record X : Integer := Of_Component; end record;
    subtype Even is Integer with Dynamic_Predicate => Is_Even (Even);
    procedure Takes (X : Integer := Of_Parameter) with Pre => Before, Post => Earlier'Old is begin null; end Takes;
    procedure Declares_Type is type Q is record X : Integer := Of_Component; end record; begin null; end Declares_Type;
    procedure Boxes is X : R := (others => <>); begin null; end Boxes;
    procedure Gives is X : R := (X => 1); begin Takes (1); end Gives;
    procedure Omits is begin Takes; end Omits;
    procedure Converts (X : Integer) is Y : Even := X; begin null; end Converts;
    function Tests (X : Integer) return Boolean is (X in Even);)",
                            "if Tests (1) then null; end if;"));
  EXPECT_EQ(program.calleesOf("Declares_Type"), Names{});
  EXPECT_EQ(program.calleesOf("Boxes"), Names{"Of_Component"});
  EXPECT_EQ(program.calleesOf("Gives"), (Names{"Takes", "Before", "Earlier"}));
  EXPECT_EQ(program.calleesOf("Omits"), (Names{"Takes", "Before", "Earlier", "Of_Parameter"}));
  EXPECT_EQ(program.calleesOf("Converts"), Names{"Is_Even"});
  EXPECT_EQ(program.calleesOf("Tests"), Names{"Is_Even"});
}

TEST(CallGraph, HasTheEqualityOfComponents) {
  Analysed program(mainWith(R"(
    package P is
      type T is record X : Integer; end record;
      function "=" (A, B : T) return Boolean is (True);
    end P;
    type List is array (1 .. 2) of P.T;
    type Box is record Items : List; end record;
    function Compares (A, B : Box) return Boolean is begin return A /= B; end Compares;
    function Tests (A, B : Box) return Boolean is begin return A in B | B; end Tests;)"));
  EXPECT_THAT(program.calleesOf("Compares"), ::testing::ElementsAre(::testing::HasSubstr("=")));
  EXPECT_EQ(program.calleesOf("Tests"), program.calleesOf("Compares"));
}

TEST(CallGraph, TheRuntimeCallsHandlers) {
  Analysed program(R"(
    with Ada.Exceptions, Ada.Task_Identification, Ada.Task_Termination, Ada.Real_Time.Timing_Events;
    use Ada.Exceptions, Ada.Task_Identification, Ada.Task_Termination, Ada.Real_Time.Timing_Events;
    package Handlers is
      protected Log is
        procedure Ended (Cause : Cause_Of_Termination; T : Task_Id; X : Exception_Occurrence);
        procedure Rang (Event : in out Timing_Event);
      end Log;
      Alarm : Timing_Event;
    end Handlers;
    package body Handlers is
      protected body Log is
        procedure Ended (Cause : Cause_Of_Termination; T : Task_Id; X : Exception_Occurrence) is null;
        procedure Rang (Event : in out Timing_Event) is null;
      end Log;
    begin
      Set_Dependents_Fallback_Handler (Log.Ended'Access);
      Set_Handler (Alarm, Ada.Real_Time.Clock, Log.Rang'Access);
    end Handlers;
    with Handlers;
    procedure Main is
      task Worker;
      task body Worker is begin null; end Worker;
    begin null; end Main;)");
  EXPECT_EQ(program.calleesOf("Worker"), Names{"Ended"});
  const analysis::CallGraph& graph = program.graph();
  EXPECT_THAT(graph.reach(analysis::CallGraph::kEnvironment, [](const analysis::Edge&) { return true; }),
              ::testing::Contains(program.routine("Rang")));
}

TEST(CallGraph, TakesLongChainsAndSharedDefaultsInItsStride) {
  constexpr int kLength = 5'000;
  std::string declarations = "function F0 (X : Integer := 0) return Integer is begin delay 1.0; return X; end;\n";
  for (int i = 1; i <= kLength; ++i) {
    // Written out, the last default would have 2**60 calls.
    const std::string value = i <= 60 ? fmt::format("F{0} + F{0}", i - 1) : "0";
    declarations +=
        fmt::format("function F{} (X : Integer := {}) return Integer is begin return F{}; end;\n", i, value, i - 1);
  }
  Analysed program(mainWith(declarations));
  const analysis::RoutineId top = program.routine(fmt::format("F{}", kLength));
  EXPECT_EQ(program.facts().blockingChains().chainFrom(top).size(), kLength + 1);
  EXPECT_EQ(program.facts().effects().of(top).blocks, analysis::Answer::kYes);
}

}  // namespace
}  // namespace pada::testing
