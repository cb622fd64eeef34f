#include "tests/programs/large_frames.h"

#include <fmt/format.h>

namespace pada::testing {
namespace {

// Code that adds `count` to Sum. One is volatile, so the optimiser cannot do it instead.
struct Body {
  std::size_t count = 0;
  std::string helpers;
  std::string declarations;
  std::string statements;
  std::string expression;  // Whose value is `count`.
};

// The pattern has each number from 1 as {0}, and the one before as {1}.
std::string repeat(std::size_t count, std::string_view pattern) {
  std::string text;
  for (std::size_t number = 1; number <= count; ++number)
    text += fmt::format(fmt::runtime(pattern), number, number - 1);
  return text;
}

Body objects(std::size_t count) {
  return {.count = count,
          .declarations = repeat(count, "V{0} : Line with Volatile;\n"),
          .statements = repeat(count, "V{0} (1) := One;\n") + repeat(count, "Sum := Sum + V{0} (1);\n")};
}

Body handlers(std::size_t count) {
  return {.count = count, .statements = repeat(count, "begin Fail; exception when Failed => Sum := Sum + One; end;\n")};
}

Body spills(std::size_t count) {
  return {.count = count,
          .declarations = repeat(count, "V{0} : constant Word := One;\n"),
          .statements = "Mix;\n" + repeat(count, "Sum := Sum + V{0};\n")};
}

Body inlining(std::size_t count) {
  return {.count = count,
          .helpers = "procedure Link0 is null;\n" + repeat(count, R"(
procedure Link{0} is
   Left, Right : Page with Volatile;
begin
   Left (Positive (One)) := One; Right (Positive (One)) := 0;
   Link{1};
   Sum := Sum + Left (Positive (One)) + Right (Positive (One));
end;
)"),
          .statements = fmt::format("Link{};\n", count)};
}

Body arguments(std::size_t count) {
  return {.count = 2,
          .helpers = fmt::format(R"(
procedure Take ({}Last : Word) is begin Sum := Sum + A1 + Last; end;
Taker : access procedure ({}Last : Word) := Take'Access with Volatile;
)",
                                 repeat(count, "A{0},\n"), repeat(count, "A{0},\n")),
          .declarations = "Filler : String (1 .. Positive (One) * 30_000) := (others => ' ') with Volatile;\n",
          .statements = fmt::format("Taker ({}1);\n", repeat(count, "1,\n"))};
}

Body temporaries(std::size_t count) {
  const std::string expression = "0" + repeat(count, "\n + Head (Sheet'(others => 1))");
  return {.count = count, .statements = fmt::format("Sum := Sum + ({});\n", expression), .expression = expression};
}

Body bodyOf(const LargeFrame& frame) {
  const std::size_t bytes = frame.kibibytes << 10;
  switch (frame.filling) {
    case Filling::kObjects: return objects(bytes / 64);
    case Filling::kHandlers: return handlers(bytes / 224);
    case Filling::kSpills: return spills(bytes / 16);
    case Filling::kInlining: return inlining(bytes / 8000);
    case Filling::kArguments: return arguments(bytes / 8);
    default: return temporaries(bytes / 64);
  }
}

// Each declares `Exercise`, which raises Storage_Error, or what that becomes on its way, if there is no room.
std::string_view patternOf(Owner owner) {
  switch (owner) {
    case Owner::kProcedure:
      return R"(
procedure Exercise is {declarations} begin {statements} end;
)";
    case Owner::kRecursion:
      return R"(
procedure Recur (Again : Boolean) is {declarations} begin
   if Again then Recur (One = 0); return; end if;
   {statements}
end;
procedure Exercise is begin Recur (One = 1); end;
)";
    case Owner::kTaskBody:
      return R"(
procedure Exercise is
   task Large with Storage_Size => (if Is_Probing then Stack else 2**21);
   task body Large is {declarations} begin {statements} end;
begin null; end;
)";
    case Owner::kEntryBody:
      return R"(
protected Large is entry Run; end;
protected body Large is
   entry Run when True is {declarations} begin {statements} end;
end;
procedure Exercise is begin select Large.Run; or delay 1000.0; end select; end;
)";
    case Owner::kBarrier:
      return R"(
protected Large is entry Run; end;
protected body Large is
   entry Run when ({expression}) = Count is begin Sum := Count; end;
end;
procedure Exercise is begin Large.Run; end;
)";
    default:
      return R"(
package Large is
   type Object is new Ada.Finalization.Limited_Controlled with null record;
   overriding procedure Finalize (X : in out Object);
end;
package body Large is
   procedure Finalize (X : in out Object) is {declarations} begin {statements} end;
end;
procedure Exercise is X : Large.Object; begin null; end;
)";
  }
}

constexpr std::string_view kProgram = R"(with Ada.Finalization;
with Ada.Text_IO; use Ada.Text_IO;
procedure Large_Frame is
Stack : constant := {stack} * 1024;
Count : constant := {count};
type Word is mod 2**64;
type Words is array (Positive range <>) of Word;
subtype Line is Words (1 .. 8);
subtype Page is Words (1 .. 500);
type Sheet is record A, B, C, D, E, F, G, H : Word; end record;
One : Word := 1 with Volatile;
Sum : Word := 0 with Volatile;
Failed : exception;
Is_Probing : Boolean := False;
procedure Fail is begin if One = 1 then raise Failed; end if; end;
procedure Mix is begin delay 0.0; end;
function Head (Item : Sheet) return Word is
   Copy : Word with Import, Volatile, Address => Item.H'Address;
begin return Copy; end;
{helpers}
{exercise}
type Result is (Fits, Overflows, Wrong);
function Attempt return Result is
begin
   Sum := 0;
   Exercise;
   return (if Sum = Count then Fits else Wrong);
exception
   when Storage_Error | Program_Error | Tasking_Error => return Overflows;
end;
task type Neighbour with Storage_Size => Stack is entry Inspect (Is_Intact : in out Boolean); end;
task body Neighbour is
   Pattern : Words (1 .. 15_000) := (others => 16#5555_AAAA#) with Volatile;
begin
   accept Inspect (Is_Intact : in out Boolean) do
      Is_Intact := Is_Intact and (for all Each of Pattern => Each = 16#5555_AAAA#);
   end;
end;
type Street is array (1 .. 8) of Neighbour;
Is_Intact : Boolean := True;
begin
   declare
      task Plain;
      task body Plain is begin Put_Line ("default stack: " & (if Attempt = Fits then "right" else "wrong")); end;
   begin null; end;
   Is_Probing := True;
   declare
      Before : Street;
   begin
      declare
         task Prober with Storage_Size => Stack is entry Start; entry Finish; end;
         task body Prober is
            Seen : array (Result) of Boolean := (others => False);
            function Attempt_Below (Bytes : Natural) return Result is
               Ballast : String (1 .. Bytes) with Volatile;
            begin
               Ballast (1) := ' ';
               return Attempt;
            end;
         begin
            accept Start;
            for Step in 1 .. Stack / 1000 loop
               begin
                  Seen (Attempt_Below (Step * 1024)) := True;
               exception
                  when Storage_Error => Seen (Overflows) := True;
               end;
            end loop;
            if Seen (Fits) then Put_Line ("fits"); end if;
            if Seen (Overflows) then Put_Line ("overflows"); end if;
            if Seen (Wrong) then Put_Line ("wrong"); end if;
            accept Finish;
         end;
      begin
         declare
            After : Street;
         begin
            Prober.Start;
            Prober.Finish;
            for Each of After loop Each.Inspect (Is_Intact); end loop;
         end;
      end;
      for Each of Before loop Each.Inspect (Is_Intact); end loop;
   end;
   Put_Line ("neighbours: " & (if Is_Intact then "intact" else "overwritten"));
end Large_Frame;
)";

}  // namespace

std::string programWith(const LargeFrame& frame) {
  using fmt::literals::operator""_a;
  const Body body = bodyOf(frame);
  const std::string exercise = fmt::format(fmt::runtime(patternOf(frame.owner)), "declarations"_a = body.declarations,
                                           "statements"_a = body.statements, "expression"_a = body.expression);
  return fmt::format(fmt::runtime(kProgram), "stack"_a = kProbedStackKibibytes, "count"_a = body.count,
                     "helpers"_a = body.helpers, "exercise"_a = exercise);
}

}  // namespace pada::testing
