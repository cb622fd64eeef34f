"""The simple statements, by theme, in the notation of template.py. $worker is any worker, and $other is another one.

Whatever they name is in parts.py.
"""

from dataclasses import dataclass
from enum import Enum, auto

from plan import Hazard


class Wait(Enum):
    BRIEF = auto()  # It ends whatever the other tasks do.
    CANCELLABLE = auto()  # It may last until its opener, a timeout or an abort.
    FIRM = auto()  # It may last until its opener, having been requeued without abort.


@dataclass(frozen=True)
class Action:
    text: str
    is_entry_call: bool = False  # It can be timed, conditional or a trigger.
    wait: Wait = Wait.BRIEF
    opener: str = ""  # A statement after which it waits no longer.
    raises: tuple[str, ...] = ()
    is_abort_safe: bool = True  # If not, an abort would leave a dangling pointer, a lock held or an object broken.
    is_runnable: bool = True  # If not, a real run has outcomes that a check rightly lacks.
    is_single: bool = False  # Its opener lets only one through.
    is_accept: bool = False


GONE = ("Tasking_Error",)


def prompt_call(text: str, raises: tuple[str, ...] = ()) -> Action:
    return Action(text, is_entry_call=True, raises=raises)


def gated_call(text: str, wait: Wait = Wait.CANCELLABLE, raises: tuple[str, ...] = ()) -> Action:
    return Action(text, is_entry_call=True, wait=wait, opener="Box.Open;", raises=raises)


def unsure_call(text: str) -> Action:
    return Action(text, is_entry_call=True, wait=Wait.CANCELLABLE, raises=GONE)


MIX = Action("Box.Mix (Mine);")
PASS = gated_call("Box.Pass (Mine);")
SWAP = prompt_call("Server.Swap (Mine);", GONE)
MEET = "accept Meet (Value : in out Digit) do $mix Value; Value := Mine; end Meet;"

# Every program may have these.
COMMON = [
    Action("{A|A|B} := Mine + $n;"),
    Action("$mix {A|A|B};"),
    Action("A := $k * A + $n;"),
    Action("$mark delay {$time|0.0}; {$mark|A := Mine;}"),
]

BY_THEME = {
    "atomics": [
        Action("A := $n; $mix B;"),
        Action("B := $n; $mix A;"),
        Action("for Turn in 1 .. 2 loop A := A + 1; end loop;"),
        Action("Bump (Mine);"),
        Action("Both := (Mine, Mine + 1);"),
        Action("declare Copy : constant Pair := Both; begin $mix Copy.Left; $mix Copy.Right; end;"),
        Action("Released := True;"),
        Action("while not Released loop $pause end loop; $mix A;", wait=Wait.CANCELLABLE, opener="Released := True;"),
    ],
    "protected": [
        MIX, PASS, PASS,
        gated_call("Box.Peek (Mine);"),
        gated_call("Box.Watch (Mine);"),
        gated_call("Box.Crowd (Mine);"),
        gated_call("Box.Reject (Mine);", raises=("Refused",)),
        Action("Box.Publish (Mine);"),
        Action("Box.Census (Mine);"),
    ],
    "functions": [
        MIX,
        Action("$mix Box.Total;"),
        Action("$mix Box.Tally;"),
        Action("$mix Box.Tally;"),
        Action("$mix Box.Glance;"),
        Action("$mix Outer.Look;"),
    ],
    "nesting": [
        MIX, PASS,
        Action("Outer.Relay (Mine);"),
        Action("Outer.Relay (Mine);"),
        Action("$mix Outer.Look;"),
        prompt_call("Outer.Enter (Mine);"),
    ],
    "server": [
        SWAP, SWAP,
        prompt_call("Server.Fetch (Mine);", GONE),
        prompt_call("Server.Ping;", GONE),
        prompt_call("Server.Consult (Mine);", GONE),
        prompt_call("Server.Refuse (Mine);", GONE + ("Refused",)),
        unsure_call("Server.Guarded (Mine);"),
        Action("abort Server;"),
    ],
    "meeting": [
        unsure_call("$other.Meet (Mine);"),
        unsure_call("$other.Meet (Mine);"),
        Action("select " + MEET + " {or delay $time;|or delay $time;|else} $mark end select;", is_accept=True),
        Action("$mix Digit'Mod (Meet'Count); select " + MEET + " else $mark end select;", is_accept=True),
        Action(MEET, wait=Wait.CANCELLABLE, is_accept=True),
    ],
    "requeue": [
        MIX,
        gated_call("Box.Forward (Mine);"),
        gated_call("Box.Commit (Mine);", Wait.FIRM),
        gated_call("Outer.Divert (Mine);"),
        gated_call("Outer.Bind (Mine);", Wait.FIRM),
        gated_call("Server.Hand_Over (Mine);", raises=GONE),
        gated_call("Server.Sign_Over (Mine);", Wait.FIRM, GONE),
        prompt_call("Box.To_Server (Mine);", GONE),
        prompt_call("Server.Again (Mine);", GONE),
        prompt_call("Server.To_Deputy (Mine);", GONE),
    ],
    "families": [
        MIX,
        gated_call("Box.Lane ({False|True|(Mine and 1) = 0}) (Mine);"),
        gated_call("Box.Lane ({False|True|(Mine and 1) = 0}) (Mine);"),
        gated_call("Box.Sort (Mine);"),
        prompt_call("Server.Slot ({False|True|(Mine and 1) = 0}) (Mine);", GONE),
    ],
    "status": [
        Action("$mix Boolean'Pos ($other'{Callable|Terminated});"),
        Action("$mix Boolean'Pos ($other'Callable); $mix Boolean'Pos ($other'Terminated);"),
        Action("$mix A; $mix Boolean'Pos (Is_{Callable|Terminated} ($other'Identity));"),
        Action("$mix Boolean'Pos (Activation_Is_Complete ($other'Identity));"),
        Action("$mix A; $mix Boolean'Pos (Is_Callable (Environment_Task));"),
        Action("A := $n;"),
    ],
    "suspension": [
        Action("Set_True (Signal);"),
        Action("$mix Boolean'Pos (Current_State (Signal));"),
        Action("Suspend_Until_True (Signal); $mix A;", wait=Wait.CANCELLABLE, opener="Set_True (Signal);",
               is_single=True),
    ],
    "locks": [
        Action("declare Held : Pada.Locks.Guard (Lock'Access); begin Locked := $k * Locked + Mine; end;"),
        Action("Lock.Acquire; $mix Locked; Locked := Mine; Lock.Release;", is_abort_safe=False),
        Action("declare Held : Pada.Semaphores.Guard (Permit'Access); begin Rationed := $k * Rationed + Mine; end;"),
        Action("Permit.Acquire; $mix Rationed; Rationed := Mine; Permit.Release;", is_abort_safe=False),
    ],
    # The main task's priority is left alone, since it would last into the next round of a run. The runtime
    # numbers the changes of priority.
    "priorities": [
        PASS, PASS, SWAP,
        Action("Set_Priority ({10|20|30}, $worker'Identity);"),
        Action("Set_Priority ({10|20|30}, $worker'Identity);"),
        Action("$mix Digit'Mod (Get_Priority ($worker'Identity) / 10);", raises=GONE),
    ],
    # In a run a section keeps out only other sections, and not an abort or a plain access.
    "sections": [
        Action("Atomically (Step'Access);", is_abort_safe=False),
        Action("declare Section : Atomic_Section; begin $mix Stepped; Stepped := Mine; end;", is_abort_safe=False),
        Action("declare Section : Atomic_Section; begin A := A + 1; {Box.Mix (Mine);|delay 0.0;|$mark} $mix A; end;",
               is_runnable=False),
    ],
    "output": [
        Action('Ada.Text_IO.Put_Line ("at" & Digit\'Image (A));'),
        Action("$mix Digit'Value (Digit'Image (A));"),
    ],
    "heap": [
        Action("declare Cell : Pointer := new Digit'(Mine); begin Box.Mix (Cell.all); $mix Cell.all; Free (Cell); "
               "end;"),
        Action("declare Cell : Pointer := new Digit'(Mine); begin Server.Fill (Cell); $mix Cell.all; Free (Cell); "
               "end;", raises=GONE),
        Action("declare Cell : Pointer := new Digit'(Mine); begin Shelf.Trade (Cell); "
               "if Cell /= null then $mix Cell.all; Free (Cell); end if; end;"),
        Action("Posted := new Atomic_Digit'(Atomic_Digit (Mine));"),
        Action("declare Seen : constant Atomic_Pointer := Posted; begin "
               "if Seen /= null then Seen.all := Seen.all + 1; $mix Digit (Seen.all); end if; end;"),
        Action("declare Held : Tracer_Pointer := new Tracer; begin $mark Dispose (Held); end;"),
    ],
    "aliases": [
        Action("declare Local : aliased Digit := Mine; begin Shelf.Lend (Local'Unchecked_Access); $pause "
               "Shelf.Lend (null); $mix Local; end;", is_abort_safe=False),
        Action("declare Local : aliased Atomic_Digit := 0; begin Shelf.Show (Local'Unchecked_Access); Local := $n; "
               "$pause $mix Digit (Local); Shelf.Show (null); end;", is_abort_safe=False),
        Action("Shelf.Poke (Mine);"),
        Action("Shelf.Poke (Mine);"),
        Action("declare Local : aliased Digit := Mine; begin Server.Fill (Local'Unchecked_Access); $mix Local; end;",
               raises=GONE),
        Action("declare Inside : Atomic_Pointer; begin Vault.Expose (Inside); "
               "{Inside.all := $n;|$mix Digit (Inside.all);} $mix Digit (Inside.all); end;"),
        Action("Vault.Stir (Mine);"),
    ],
    "containers": [
        Action("Journal.Write (Mine);"),
        Action("$mix Digit'Mod (Length (Journal.Text));"),
        Action("Pile.Push (Mine);"),
        Action("Pile.Pop (Mine);"),
        Action("declare Copy : Unbounded_String := Greeting; begin Append (Copy, Digit'Image (A)); "
               "$mix Digit'Value (Slice (Copy, 3, Length (Copy))); end;", is_abort_safe=False),
    ],
    # A check's clock advances only when a delay ends.
    "clock": [
        Action("delay until $due; {A := Mine;|$mix A;}", is_runnable=False),
        Action("delay until Clock + Microseconds (30); $mix A;", is_runnable=False),
        Action("$mix Boolean'Pos (Clock < $due);", is_runnable=False),
        Action("$mix Boolean'Pos (Clock < $due); $mix Boolean'Pos (Clock < $due);", is_runnable=False),
        Action("delay $time;"),
        Action("select delay until Time_Last; $mark then abort $mix A; end select;"),
    ],
    "handlers": [
        Action("Set_Specific_Handler ($worker'Identity, Witness.Ended'Access);", raises=GONE),
        Action("Set_Dependents_Fallback_Handler (Witness.Ended'Access);"),
        Action("$mix Witness.Testimony;"),
    ],
    "events": [
        Action("Set_Handler (Event, {$due|Microseconds (30)}, Bell.Ring'Access);", is_runnable=False),
        Action("Set_Handler (Event, {$due|Microseconds (30)}, Bell.Ring'Access);", is_runnable=False),
        Action("declare Was_Set : Boolean; begin Cancel_Handler (Event, Was_Set); $mix Boolean'Pos (Was_Set); end;"),
        Action("$mix Bell.Rings;"),
    ],
}

# Each group touches one plain variable. Two tasks get a statement of the same group.
RACES = [
    ["Plain := Plain + $n;", "$mix Plain;", "Box.Spill (Mine);", "$mix Box.Leak;", "Box.Mix (Plain);",
     "select Box.Drain; else $mark end select;"],
    ["$mix Box.Leak;"],
    ["Box.Spill (Mine);", "Box.Spill (Mine);", "Outer.Splash (Mine);"],
    ["Plain_Cell.all := Mine;", "$mix Plain_Cell.all;"],
    ["Numeral (1) := '{1|2}';", "$mix Digit'Value (Numeral);"],
    ["declare Inside : Pointer; begin Crate.Uncover (Inside); Inside.all := $n; $mix Inside.all; end;", "Crate.Shake;"],
]

# The statements that may bring a hazard about, other than a race.
RISKS = {
    Hazard.ASSERTION: ["pragma Assert (Mine /= $n);", "pragma Assert (Mine + A /= $n);", "pragma Assert (A = A);"],
    Hazard.DEADLOCK: ["Box.Pass (Mine);", "if A = 0 then Box.Watch (Mine); end if;", "Box.Commit (Mine);",
                      "if Mine /= $n then Box.Peek (Mine); end if;", "null;"],
    Hazard.ENDLESS: ["Box.{Pass|Watch} (Mine);", "while A = 0 loop B := B + 1; end loop;", "A := A + 1;", "null;"],
    Hazard.EXCEPTION: ["if {Mine + A = $n|A /= 0|Box.Total /= 0} then raise Program_Error; end if;"],
    Hazard.INVARIANT: ["Alarm := True; Alarm := False;", "Box.Flash;", "Alarm := True; $mix A; Alarm := False;",
                       "declare Section : Atomic_Section; begin Alarm := True; Alarm := False; end;"],
}

# Waits that are no entry calls, for endless programs.
SPINS = [
    Action("while A = {0|1} loop {null;|delay 0.0;|delay $time;|B := B + 1;|Box.Mix (Mine);} end loop;"),
    Action("while not Released loop {null;|B := B + 1;|B := B + 1;|Box.Mix (Mine);} end loop;",
           wait=Wait.CANCELLABLE, opener="Released := True;"),
    Action("while {Box.Total|Outer.Look|Box.Tally} = {0|1} loop {null;|delay $time;} end loop;"),
    Action("loop select Box.Pass (Mine); exit; {else null;|or delay $time;} end select; end loop;",
           wait=Wait.CANCELLABLE, opener="Box.Open;"),
    Action("loop B := 1; exit when A = {0|1}; B := 0; end loop;", wait=Wait.CANCELLABLE, opener="A := {0|1};"),
]
