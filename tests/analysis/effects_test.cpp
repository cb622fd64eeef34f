#include "analysis/effects.h"

#include <gmock/gmock.h>

#include "analysis/chains.h"
#include "tests/analysis/analysed.h"

namespace pada::testing {
namespace {

using analysis::Answer;

analysis::Effects effectsOf(Analysed& program, std::string_view name) {
  return program.facts().effects().of(program.subprogram(name));
}
Names reads(Analysed& program, std::string_view name) { return program.namesOf(effectsOf(program, name).reads); }
Names writes(Analysed& program, std::string_view name) { return program.namesOf(effectsOf(program, name).writes); }
bool mayWrite(Analysed& program, std::string_view name, std::string_view object) {
  return program.facts().effects().mayWrite(effectsOf(program, name), program.object(object));
}
bool mayConflict(Analysed& program, std::string_view one, std::string_view other) {
  return program.facts().effects().mayConflict(effectsOf(program, one), effectsOf(program, other));
}

TEST(Effects, AreTransitiveAndLeaveOutWhatComesAndGoes) {
  Analysed program(mainWith(R"(
    A, B, I : Integer := 1;
    List : array (1 .. 3) of Integer;
    procedure Outer is
      Own : Integer := A;
      procedure Inner is begin Own := B; List (I) := 0; end Inner;
    begin Inner; end Outer;)"));
  EXPECT_EQ(reads(program, "Outer"), (Names{"A", "B", "I"}));
  EXPECT_EQ(writes(program, "Outer"), Names{"List"});
  EXPECT_EQ(writes(program, "Inner"), (Names{"List", "Own"}));
  EXPECT_FALSE(effectsOf(program, "Outer").writesAnything);
}

TEST(Effects, SeeThroughRenamingsAndLoopsOverArrays) {
  Analysed program(mainWith(R"(
    List, Other : array (1 .. 3) of Integer;
    Part : Integer renames List (2);
    Again : Integer renames Part;
    procedure Renamed is begin Again := 1; end Renamed;
    procedure Iterated is begin for E of Other loop E := 0; end loop; end Iterated;)"));
  EXPECT_EQ(writes(program, "Renamed"), Names{"List"});
  EXPECT_EQ(writes(program, "Iterated"), Names{"Other"});
  EXPECT_TRUE(mayWrite(program, "Renamed", "Part"));
  EXPECT_FALSE(mayWrite(program, "Iterated", "Part"));
}

TEST(Effects, MapParametersBackToTheActualsOfEachCall) {
  Analysed program(mainWith(R"(
    type R is record X : Integer; end record;
    A, B, C : R;
    N : Integer;
    procedure Move (From, To : in out R) is begin To := From; end Move;
    procedure Relay (Source, Target : in out R) is begin Move (Source, Target); end Relay;
    procedure Ignore (Unused : out Integer) is null;
    procedure First is begin Relay (A, B); end First;
    procedure Second is begin Relay (A, C); Ignore (N); end Second;)"));
  EXPECT_EQ(writes(program, "Relay"), Names{"Target"});
  EXPECT_EQ(writes(program, "First"), Names{"B"});
  EXPECT_EQ(writes(program, "Second"), (Names{"C", "N"}));
  EXPECT_TRUE(mayWrite(program, "Relay", "C"));
  EXPECT_FALSE(mayConflict(program, "First", "Second"));
  EXPECT_TRUE(mayConflict(program, "First", "Relay"));
}

TEST(Effects, MapParametersThroughDispatchingIndirectAndEntryCalls) {
  Analysed program(mainWith(R"(
    package P is
      type T is tagged record X : Integer; end record;
      procedure Op (X : in out T) is null;
      type U is new T with null record;
      procedure Op (X : in out U);
    end P;
    package body P is procedure Op (X : in out U) is begin X.X := 1; end Op; end P;
    A, B, C : P.T;
    procedure Clear (X : in out P.T) is begin X.X := 0; end Clear;
    Action : access procedure (X : in out P.T) := Clear'Access;
    protected Last is entry Fill (X : in out P.T); end Last;
    protected body Last is entry Fill (X : in out P.T) when True is begin X.X := 2; end Fill; end Last;
    task Server is entry Get (X : in out P.T); end Server;
    task body Server is begin accept Get (X : in out P.T) do requeue Last.Fill; end Get; end Server;
    procedure Dispatches is begin P.T'Class (A).Op; end Dispatches;
    procedure Indirect is begin Action (B); end Indirect;
    procedure Calls is begin Server.Get (C); end Calls;)"));
  EXPECT_EQ(writes(program, "Dispatches"), Names{"A"});
  EXPECT_EQ(writes(program, "Indirect"), Names{"B"});
  EXPECT_TRUE(mayWrite(program, "Calls", "C"));
  EXPECT_TRUE(mayWrite(program, "Server", "C"));
}

TEST(Effects, TellTheComponentsOfProtectedObjects) {
  Analysed program(mainWith(R"(
    Calls : Integer := 0;
    protected Store is
      function Get return Integer;
      function Counted return Integer;
      procedure Set;
    private
      Value, Other : Integer := 0;
    end Store;
    protected body Store is
      function Get return Integer is Copy : Integer; begin Copy := Value; return Copy; end Get;
      function Counted return Integer is begin Calls := Calls + 1; return Other; end Counted;
      procedure Set is begin Value := 1; end Set;
    end Store;
    procedure Test is begin Store.Set; end Test;)"));
  EXPECT_EQ(reads(program, "Get"), Names{"Store.Value"});
  EXPECT_EQ(writes(program, "Get"), Names{});
  EXPECT_EQ(writes(program, "Counted"), Names{"Calls"});
  EXPECT_EQ(writes(program, "Test"), (Names{"Store", "Store.Value"}));
  EXPECT_TRUE(mayWrite(program, "Set", "Store"));
  EXPECT_TRUE(effectsOf(program, "Test").callsProtected);
  EXPECT_FALSE(effectsOf(program, "Get").callsProtected);
}

TEST(Effects, OfAccessValuesReachWhatHasHadItsAccessTaken) {
  Analysed program(mainWith(R"(
    type Node is record Count : aliased Integer; end record;
    Taken, Not_Taken : aliased Integer;
    Real : aliased Float;
    Passed : Node;
    Heap : access Node := new Node;
    P : access Integer := Taken'Access;
    Q : access Float := Real'Access;
    procedure Keep (N : in out Node) is begin P := N.Count'Unchecked_Access; end Keep;
    procedure Test is begin P.all := 1; end Test;
    procedure Of_Heap is X : Integer := Heap.Count; begin null; end Of_Heap;
    procedure Of_Float is begin Q.all := 1.0; end Of_Float;)",
                            "Keep (Passed); P := Heap.Count'Access;"));
  EXPECT_EQ(writes(program, "Test"), (Names{"Integer.all", "N", "Node.all", "Passed", "Taken"}));
  EXPECT_TRUE(mayConflict(program, "Test", "Of_Heap"));
  EXPECT_FALSE(mayConflict(program, "Test", "Of_Float"));
}

TEST(Effects, OfATaggedObjectAreTheSameThroughEveryView) {
  Analysed program(mainWith(R"(
    type Named is interface;
    type Root is tagged record X : Integer; end record;
    type Child is new Root and Named with null record;
    type Stranger is tagged record X : Integer; end record;
    C : aliased Child;
    As_Named : access Named'Class := C'Access;
    As_Root : access Root'Class;
    Apart : access Stranger;
    procedure Test is begin As_Root.X := 1; end Test;
    procedure Other is begin Apart.X := 1; end Other;)"));
  EXPECT_TRUE(mayWrite(program, "Test", "C"));
  EXPECT_FALSE(mayWrite(program, "Other", "C"));
}

TEST(Effects, ReachAnObjectThatPointsAtItself) {
  Analysed program(mainWith(R"(
    type Cache is limited record
      Self : access Cache := Cache'Unchecked_Access;
      Hits : Integer := 0;
    end record;
    type Owner is limited record Inner : Cache; end record;
    package P is
      type Listed is new Ada.Finalization.Controlled with record X : Integer; end record;
      procedure Adjust (L : in out Listed);
      Latest : access Listed;
    end P;
    package body P is procedure Adjust (L : in out Listed) is begin Latest := L'Unchecked_Access; end Adjust; end P;
    type Plain is limited record X : Integer; end record;
    Last_Made : access Plain;
    function Make return Plain is begin return R : aliased Plain do Last_Made := R'Unchecked_Access; end return; end Make;
    A : Owner;
    B : P.Listed;
    C : P.Listed := B;
    D : Plain := Make;
    procedure Look (X : Cache) is begin X.Self.Hits := 1; end Look;
    procedure Poke is begin P.Latest.X := 1; Last_Made.X := 1; end Poke;)",
                            "null;", "with Ada.Finalization;"));
  EXPECT_TRUE(mayWrite(program, "Look", "A"));
  EXPECT_TRUE(mayWrite(program, "Poke", "C"));
  EXPECT_TRUE(mayWrite(program, "Poke", "D"));
  EXPECT_FALSE(mayWrite(program, "Poke", "A"));
}

TEST(Effects, IncludeWhatChecksReadThroughAccessValues) {
  Analysed program(mainWith(R"(
    package P is
      type T is tagged null record;
      procedure Op (X : access T) is null;
    end P;
    type Text is access String;
    subtype Short is Text (1 .. 2);
    procedure Dispatches (X : access P.T'Class) is begin P.Op (X); end Dispatches;
    procedure Narrows (X : Text) is Y : Short := X; begin null; end Narrows;
    procedure Copies (X : Text) is Y : Text := X; begin null; end Copies;)"));
  EXPECT_EQ(reads(program, "Dispatches"), Names{"T.all"});
  EXPECT_EQ(reads(program, "Narrows"), Names{"String.all"});
  EXPECT_EQ(reads(program, "Copies"), Names{});
}

TEST(Effects, KeepAVariableOfAnOuterActivation) {
  Analysed program(mainWith(R"(
    procedure Recurse (Visit : access procedure) is
      Count : Integer := 0;
      procedure Bump is begin Count := Count + 1; end Bump;
    begin
      if Visit = null then Recurse (Bump'Access); else Visit.all; end if;
    end Recurse;)"));
  EXPECT_EQ(writes(program, "Recurse"), Names{"Count"});
}

TEST(Effects, OfOverlaysAndForgedPointers) {
  Analysed program(mainWith(R"(
    type Pointer is access all Float;
    function Forge is new Ada.Unchecked_Conversion (System.Address, Pointer);
    Under, Apart : Integer;
    Over : Integer with Import, Address => Under'Address;
    procedure Known is begin Over := 1; end Known;
    procedure Computed (Where : System.Address) is X : Integer with Import, Address => Where; begin X := 1; end Computed;
    procedure Forged (P : Pointer) is begin P.all := 1.0; end Forged;)",
                            "Forged (Forge (Under'Address));", "with System, Ada.Unchecked_Conversion;"));
  EXPECT_EQ(writes(program, "Known"), Names{"Under"});
  EXPECT_FALSE(mayWrite(program, "Known", "Apart"));
  EXPECT_TRUE(mayWrite(program, "Computed", "Apart"));
  EXPECT_TRUE(mayWrite(program, "Forged", "Apart"));
  EXPECT_EQ(effectsOf(program, "Forged").blocks, Answer::kNo);
}

TEST(Effects, DistrustThePointersInWhatForeignCodeIsGiven) {
  Analysed program(mainWith(R"(
    type Root is tagged null record;
    type Child is new Root with record P : access Float; end record;
    type Pair is record N : Integer; Q : access Boolean; end record;
    procedure Foreign (X : in out Root'Class; A : System.Address) with Import, Convention => C;
    C : Child;
    Two : Pair;
    Safe : access Character;
    procedure Of_Extension is begin C.P.all := 1.0; end Of_Extension;
    procedure Of_Neighbour is begin Two.Q.all := True; end Of_Neighbour;
    procedure Of_Other is begin Safe.all := 'x'; end Of_Other;)",
                            "Foreign (C, Two.N'Address);", "with System;"));
  EXPECT_TRUE(effectsOf(program, "Of_Extension").writesAnything);
  EXPECT_TRUE(effectsOf(program, "Of_Neighbour").writesAnything);
  EXPECT_FALSE(effectsOf(program, "Of_Other").writesAnything);
}

TEST(Effects, NoteAtomicAndVolatileObjects) {
  Analysed program(mainWith(R"(
    type R is record Flag : Boolean with Volatile; end record;
    Flag : Boolean with Atomic;
    A, B : R;
    N : Integer;
    procedure Sets is begin Flag := True; end Sets;
    procedure Copies is begin A := B; end Copies;
    procedure Calls is begin Sets; end Calls;
    procedure Plain is begin N := 1; end Plain;)"));
  EXPECT_TRUE(effectsOf(program, "Calls").usesAtomicOrVolatile);
  EXPECT_TRUE(effectsOf(program, "Copies").usesAtomicOrVolatile);
  EXPECT_FALSE(effectsOf(program, "Plain").usesAtomicOrVolatile);
}

TEST(Effects, OfTheLibrarysImportsAreKnownAndOfTheUsersAreNot) {
  Analysed program(mainWith(R"(
    function Root (X : Long_Float) return Long_Float with Import, Convention => C, External_Name => "sqrt";
    G : Ada.Numerics.Float_Random.Generator;
    X : Long_Float;
    procedure Prints is begin Ada.Text_IO.Put_Line ("x"); end Prints;
    procedure Draws is F : Float := Ada.Numerics.Float_Random.Random (G); begin null; end Draws;
    procedure Imports is begin X := Root (X); end Imports;)",
                            "null;", "with Ada.Text_IO, Ada.Numerics.Float_Random;"));
  EXPECT_EQ(writes(program, "Prints"), Names{"<files>"});
  EXPECT_EQ(effectsOf(program, "Prints").blocks, Answer::kNo);
  EXPECT_TRUE(mayWrite(program, "Draws", "G"));
  const analysis::Effects unknown = effectsOf(program, "Imports");
  EXPECT_TRUE(unknown.readsAnything && unknown.writesAnything);
  EXPECT_EQ(unknown.blocks, Answer::kUnknown);
  EXPECT_EQ(unknown.callsCurrentTask, Answer::kUnknown);
  EXPECT_TRUE(program.facts().blockingChains().chainFrom(program.routine("Imports")).empty());
}

TEST(Effects, EachPotentiallyBlockingOperationHasAChain) {
  using analysis::EventKind;
  const std::vector<std::pair<std::string, EventKind>> operations{
      {"delay 0.0;", EventKind::kDelay},
      {"T.E;", EventKind::kEntryCall},
      {"select T.E; else null; end select;", EventKind::kEntryCall},
      {"abort T;", EventKind::kAbort},
      {"Ada.Task_Identification.Abort_Task (T'Identity);", EventKind::kAbort},
      {"declare U : array (1 .. 2) of Worker; begin null; end;", EventKind::kTaskCreation},
      {"declare U : access Worker := new Worker; begin null; end;", EventKind::kTaskCreation},
      {"declare S : String := Ada.Text_IO.Get_Line; begin null; end;", EventKind::kInput}};
  for (const auto& [statement, kind] : operations) {
    Analysed program(mainWith(fmt::format(R"(
      task type Worker is entry E; end Worker;
      task body Worker is begin accept E; end Worker;
      T : Worker;
      procedure Inner is begin {} end Inner;
      procedure Test is begin Inner; end Test;)",
                                          statement),
                              "null;", "with Ada.Task_Identification, Ada.Text_IO;"));
    EXPECT_EQ(effectsOf(program, "Test").blocks, Answer::kYes) << statement;
    const auto chain = program.facts().blockingChains().chainFrom(program.routine("Test"));
    ASSERT_GE(chain.size(), 2) << statement;
    EXPECT_EQ(chain.front().span().text(), "Inner");
    EXPECT_EQ(chain.back().event->kind, kind) << statement;
  }
}

TEST(Effects, OfAProtectedCallIncludeTheEntriesThatItServes) {
  Analysed program(mainWith(R"(
    Who : Ada.Task_Identification.Task_Id;
    protected Gate is procedure Open; entry Pass; end Gate;
    protected body Gate is
      procedure Open is null;
      entry Pass when True is begin Who := Ada.Task_Identification.Current_Task; delay 1.0; end Pass;
    end Gate;
    procedure Test is begin Gate.Open; end Test;
    procedure Asks is begin Who := Ada.Task_Identification.Current_Task; end Asks;)",
                            "null;", "with Ada.Task_Identification;"));
  EXPECT_TRUE(mayWrite(program, "Test", "Who"));
  EXPECT_EQ(effectsOf(program, "Test").blocks, Answer::kUnknown);
  EXPECT_EQ(effectsOf(program, "Test").callsCurrentTask, Answer::kUnknown);
  EXPECT_EQ(effectsOf(program, "Asks").callsCurrentTask, Answer::kYes);
  EXPECT_EQ(effectsOf(program, "Open").callsCurrentTask, Answer::kNo);
}

}  // namespace
}  // namespace pada::testing
