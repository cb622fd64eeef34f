"""The declarations that statements can name, in the notation of template.py and in the order of their elaboration.

Protected actions nest only from Outer to Box, and no accept body waits for long, so none of this can deadlock.
"""

from dataclasses import dataclass

IN_OUT = " (Value : in out Digit)"


@dataclass(frozen=True)
class Part:
    name: str  # It is declared if this word occurs in the program.
    spec: str
    body: str = ""
    outcome: str = ""  # Its final value, as a Digit.


def variable(name: str, aspect: str = "") -> Part:
    return Part(name, f"{name} : Digit := 0{aspect};", outcome=name)


def operation(kind: str, name: str, statements: str, barrier: str = "", profile: str = IN_OUT) -> Part:
    spec = f"{kind} {name}{profile}"
    return Part(name, f"{spec};", f"{spec}{barrier and ' when ' + barrier} is begin {statements} end {name};")


def procedure(name: str, statements: str) -> Part:
    return operation("procedure", name, statements)


def function(name: str, statements: str) -> Part:
    return operation("function", name, statements, profile=" return Digit")


def entry(name: str, barrier: str, statements: str) -> Part:
    return operation("entry", name, statements, barrier)


def accept(name: str, statements: str, profile: str = IN_OUT, guard: str = "") -> Part:
    return Part(name, f"entry {name}{profile};", f"{guard}accept {name}{profile} do {statements} end {name};")


def protected(name: str, components: str, operations: list[Part], outcome: str = "") -> Part:
    specs = "".join(f"   {each.spec}\n" for each in operations)
    bodies = "".join(f"   {each.body}\n" for each in operations)
    return Part(name, f"protected {name} is\n{specs}private\n   {components}\nend {name};",
                f"protected body {name} is\n{bodies}end {name};", outcome)


def controlled(name: str, parent: str, operations: dict[str, str]) -> Part:
    specs = {f"overriding procedure {each} (Item : in out {name})": text for each, text in operations.items()}
    declaration = f"type {name} is new Ada.Finalization.{parent} with null record;"
    return Part(name, "\n".join([declaration] + [f"{spec};" for spec in specs]),
                "\n".join(f"{spec} is begin {text} end;" for spec, text in specs.items()))


ATOMIC = " with Atomic"
FOLD = "Sum := $k * Sum + Value; Value := Sum + 1;"
KEEP = "Kept := $k * Kept + Value; Value := Kept + 1;"
EITHER_REQUEUE = "{| with abort};"

# Box, Outer and Server get only the operations that are named. Once Box is open, all its barriers are.
BOX = [
    procedure("Mix", FOLD),
    procedure("Publish", "A := Value; " + FOLD + " {A|B} := Sum;"),
    procedure("Census", "Sum := Sum + Digit'Mod (Pass'Count); " + FOLD),
    procedure("Spill", "Plain := Plain + Value;"),
    operation("procedure", "Open", "Is_Open := True;", profile=""),
    operation("procedure", "Flash", "Alarm := True; Sum := Sum + 1; Alarm := False;", profile=""),
    function("Total", "return Sum;"),
    function("Tally", "A := A + 1; return Sum + A;"),
    function("Glance", "return Sum + A + $k * {A|B};"),
    function("Leak", "Plain := Plain + 1; return Sum;"),
    entry("Pass", "Is_Open or else (Sum and 1) = {0|1}", "{|Sum := Sum + Digit'Mod (Pass'Count); }" + FOLD),
    operation("entry", "Peek", "Value := Sum; {Sum := Sum + 1;|A := Sum;}", "Is_Open or else Sum /= 0",
              " (Value : out Digit)"),
    entry("Watch", "Is_Open or else A {=|/=} 0", "{A|B} := Value; " + FOLD),
    entry("Crowd", "Is_Open or else {Crowd'Count > 1|Pass'Count > 0}", FOLD),
    entry("Reject", "Is_Open or else Sum /= 0", FOLD + " if (Sum and 1) = 0 then raise Refused; end if;"),
    entry("Forward", "True", "{A := A + 1;|Sum := Sum + 1;|Value := Value + 1;} requeue Pass with abort;"),
    entry("Commit", "True", "{A := A + 1;|Sum := Sum + 1;|Value := Value + 1;} requeue Pass;"),
    entry("To_Server", "True", FOLD + " requeue Server.Swap" + EITHER_REQUEUE),
    entry("Sort", "True", FOLD + " requeue Lane ((Value and 1) = 0) with abort;"),
    Part("Lane", "entry Lane (Boolean) (Value : in out Digit);",
         "entry Lane (for Side in Boolean) (Value : in out Digit) when Is_Open or else Side = ((Sum and 1) = 0) is "
         "begin Sum := Sum + Digit'Mod (Lane (not Side)'Count); " + FOLD + " end Lane;"),
    operation("entry", "Drain", "Sum := Sum + 1;", "Plain = 0", ""),
]

OUTER = [
    procedure("Relay", "Box.Mix (Value); {Box.Mix (Value);|A := Value;|Last := Last + Value;}"),
    procedure("Splash", "Plain := Plain + Value;"),
    function("Look", "return Last + Box.Total{| + $k * Box.Total| + Box.Tally};"),
    entry("Enter", "True", "Box.Mix (Last); Value := Value + Last;"),
    entry("Divert", "True", "Last := $k * Last + Value; requeue Box.Pass with abort;"),
    entry("Bind", "True", "Last := $k * Last + Value; requeue Box.Pass;"),
]

SERVER = [
    accept("Swap", "{|Kept := Kept + Digit'Mod (Swap'Count); }" + KEEP),
    accept("Fetch", "Kept := Kept + 1; Value := Kept{| + A};", " (Value : out Digit)"),
    Part("Ping", "entry Ping;", "accept Ping; {A := A + 1;|Kept := Kept + 1;}"),
    accept("Consult", "Box.Mix (Value); " + KEEP),
    accept("Refuse", KEEP + " if (Kept and 1) = 0 then raise Refused; end if;"),
    accept("Guarded", KEEP, guard="when {(Kept and 1) = 0|A = 0|Guarded'Count = 0} => "),
    accept("Fill", "Kept := $k * Kept + Cell.all; Cell.all := Kept + 1;", " (Cell : Pointer)"),
    accept("Again", KEEP + " requeue Swap" + EITHER_REQUEUE),
    accept("Hand_Over", KEEP + " requeue Box.Pass with abort;"),
    accept("Sign_Over", KEEP + " requeue Box.Pass;"),
    accept("To_Deputy", KEEP + " requeue Deputy.Finish" + EITHER_REQUEUE),
    Part("Slot", "entry Slot (Boolean) (Value : in out Digit);",
         "accept Slot (False) (Value : in out Digit) do " + KEEP + " end Slot;\n"
         "or accept Slot (True) (Value : in out Digit) do Kept := Kept + Digit'Mod (Slot (False)'Count) + 1; "
         + KEEP + " end Slot;"),
]

PARTS = [
    Part("Pause", "function Pause return Duration is (if Choose then 0.0 else Duration (Choose (0, 4)) / 50_000);"),
    Part("Refused", "Refused : exception;"),
    Part("Pointer", "type Pointer is access all Digit;"),
    Part("Free", "procedure Free is new Ada.Unchecked_Deallocation (Digit, Pointer);"),
    Part("Atomic_Digit", "type Atomic_Digit is new Digit with Atomic;"),
    Part("Atomic_Pointer", "type Atomic_Pointer is access all Atomic_Digit;"),
    Part("Atomic_Row", "type Atomic_Row is array (1 .. 2) of aliased Atomic_Digit;"),
    Part("Row", "type Row is array (1 .. 2) of aliased Digit;"),
    Part("Pair", "type Pair is record Left, Right : Digit := 0; end record;"),
    Part("Lists", "package Lists is new Ada.Containers.Vectors (Positive, Digit);"),
    variable("A", ATOMIC),
    variable("B", ATOMIC),
    variable("Stepped", ATOMIC),
    variable("Plain"),
    variable("Kept"),
    variable("Locked"),
    variable("Rationed"),
    Part("Both", "Both : Pair with Atomic;", outcome="Both.Left"),
    Part("Released", "Released : Boolean := False with Atomic;"),
    Part("Alarm", "Alarm : Boolean := False with Atomic;"),
    Part("Posted", "Posted : Atomic_Pointer with Atomic;", outcome="(if Posted = null then 0 else Digit (Posted.all))"),
    Part("Plain_Cell", "Plain_Cell : constant Pointer := new Digit'(0);", outcome="Plain_Cell.all"),
    Part("Numeral", 'Numeral : String := "0";', outcome="Digit'Value (Numeral)"),
    Part("Greeting", 'Greeting : constant Unbounded_String := To_Unbounded_String ("hi");'),
    Part("Start", "Start : constant Time := Clock;"),
    Part("Signal", "Signal : Suspension_Object;", outcome="Boolean'Pos (Current_State (Signal))"),
    Part("Lock", "Lock : aliased Pada.Locks.Lock;"),
    Part("Permit", "Permit : aliased Pada.Semaphores.Binary_Semaphore (1);"),
    procedure("Bump", "A := A + 1; Value := $k * Value + A;"),
    operation("procedure", "Step", "Stepped := $k * Stepped + $n;", profile=""),
    protected("Shelf", "Stored, Lent : Pointer; Shown : Atomic_Pointer;", [
        operation("procedure", "Trade", "declare Old : constant Pointer := Stored; begin Stored := Cell; Cell := Old; "
                  "end;", profile=" (Cell : in out Pointer)"),
        operation("procedure", "Lend", "Lent := Cell;", profile=" (Cell : Pointer)"),
        operation("procedure", "Show", "Shown := Cell;", profile=" (Cell : Atomic_Pointer)"),
        procedure("Poke", "if Lent /= null then Lent.all := Lent.all + Value; Value := Lent.all; end if; "
                  "if Shown /= null then Shown.all := Shown.all + 1; Value := Value + Digit (Shown.all); end if;"),
        function("Remnant", "return (if Stored = null then 0 else Stored.all);"),
    ], "Shelf.Remnant"),
    protected("Vault", "Items : Atomic_Row := (0, 0);", [
        operation("procedure", "Expose", "Cell := Items (1)'Unchecked_Access;", profile=" (Cell : out Atomic_Pointer)"),
        procedure("Stir", "Items (1) := Items (1) + 1; Items (1) := Items (1) + 1; "
                  "Value := Value + Digit (Items (1));"),
        function("Content", "return Digit (Items (1));"),
    ], "Vault.Content"),
    protected("Crate", "Items : Row := (0, 0);", [
        operation("procedure", "Uncover", "Cell := Items (1)'Unchecked_Access;", profile=" (Cell : out Pointer)"),
        operation("procedure", "Shake", "Items (1) := Items (1) + 1;", profile=""),
    ]),
    protected("Journal", "Log : Unbounded_String;", [
        procedure("Write", "Append (Log, Digit'Image (Value)); Value := Value + Digit'Mod (Length (Log));"),
        operation("function", "Text", "return Log;", profile=" return Unbounded_String"),
    ]),
    protected("Pile", "Items : Lists.Vector;", [
        procedure("Push", "Items.Append (Value);"),
        procedure("Pop", "if not Items.Is_Empty then Value := Value + Items.Last_Element; Items.Delete_Last; end if;"),
        function("Top", "return (if Items.Is_Empty then 0 else Items.Last_Element);"),
    ], "Pile.Top"),
    protected("Witness", "Seen : Digit := 0;", [
        operation("procedure", "Ended", "Seen := $k * Seen + Cause_Of_Termination'Pos (Cause) + 1{| + A};",
                  profile=" (Cause : Cause_Of_Termination; T : Task_Id; X : Ada.Exceptions.Exception_Occurrence)"),
        function("Testimony", "return Seen;"),
    ], "Witness.Testimony"),
    protected("Bell", "Rung : Digit := 0;", [
        operation("procedure", "Ring", "Rung := Rung + 1{| + A};", profile=" (Item : in out Timing_Event)"),
        function("Rings", "return Rung;"),
    ], "Bell.Rings"),
    Part("Event", "Event : Timing_Event;"),
    controlled("Tracer", "Limited_Controlled", {
        "Initialize": "{null;|B := B + 1;}",
        "Finalize": "{A := $k * A + 1;|B := A; delay 0.0; A := $n;|declare Value : Digit := 1; begin Box.Mix (Value); "
                    "end;}"}),
    controlled("Token", "Controlled", {"Adjust": "A := A + 1;", "Finalize": "B := A;"}),
    Part("Tracer_Pointer", "type Tracer_Pointer is access Tracer;"),
    Part("Dispose", "procedure Dispose is new Ada.Unchecked_Deallocation (Tracer, Tracer_Pointer);"),
    Part("Deputy", "task Deputy is entry Finish (Value : in out Digit); end Deputy;",
         "task body Deputy is begin select accept Finish (Value : in out Digit) do Value := Value + $n; end Finish; "
         "or terminate; end select; end Deputy;"),
]

# Units that are named through a use clause, by the words that need them.
USED_UNITS = {
    "Ada.Dynamic_Priorities": "Set_Priority Get_Priority",
    "Ada.Real_Time": "Clock Microseconds Time_Last",
    "Ada.Real_Time.Timing_Events": "Timing_Event",
    "Ada.Strings.Unbounded": "Unbounded_String",
    "Ada.Synchronous_Task_Control": "Suspension_Object",
    "Ada.Task_Identification": "Abort_Task Activation_Is_Complete Is_Callable Is_Terminated Task_Id",
    "Ada.Task_Termination": "Cause_Of_Termination",
    "Pada.Verify": "Checking",
}
NAMED_UNITS = ["Ada.Command_Line", "Ada.Containers.Vectors", "Ada.Exceptions", "Ada.Finalization", "Ada.Text_IO",
               "Ada.Unchecked_Deallocation", "Pada.Locks", "Pada.Semaphores"]
