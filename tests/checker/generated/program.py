"""Makes a whole program from a seed."""

from dataclasses import dataclass

from actions import RACES, RISKS
from declarations import context_clauses, needed_parts
from plan import Hazard, Plan, make_plan, new_draft, weighted
from size import estimated_states
from statements import Place, handled, own_variable, pause
from template import expand, indented, lines

MAIN = ""
OUTCOME_LABEL = "outcome"
ROUNDS = 100
MOST_STATES = 9_000  # By the estimate.
TICKER = ("task Ticker;",
          'task body Ticker is begin loop delay $time; {Ada.Text_IO.Put_Line ("tick");|{A|B} := {A|B} + 1;} '
          "end loop; end Ticker;")
INVARIANT = """function Holds return Boolean is (not Alarm{| or else A /= $n| or else A = 0| or else Box.Total /= $n});
package Always is new Invariant (Holds);"""


@dataclass(frozen=True)
class Program:
    text: str
    options: list[str]
    ends: bool
    estimated_states: float
    rounds: int  # How many outcomes a real run prints, or 0 if they need not be among those explored.


def place_of(plan: Plan, task: str) -> Place:
    return Place(plan, task, is_abortable=task in plan.victims, may_await_opener=task != MAIN, may_accept=task != MAIN)


def choose_statements(plan: Plan) -> dict[str, list[str]]:
    """The statements of each task. There are few in all, since the states multiply with each."""
    random = plan.random
    tasks = plan.workers + [MAIN]
    statements = {task: [] for task in tasks}
    owners = tasks[:2] + random.choices(tasks, k=weighted(random, {0: 2, 1: 5, 2: 3}))
    for task in owners:
        statements[task].append(handled(place_of(plan, task)))

    def insert(task: str, text: str) -> None:
        place = place_of(plan, task)
        statements[task].insert(random.randint(0, len(statements[task])), lines(pause(place), place.expand(text)))

    if plan.hazard in (Hazard.RACE, Hazard.ALLOWED_RACE):
        group = random.choice(RACES)
        for task in random.sample(tasks, 2):
            insert(task, "{if A = 0 then|if (Mine and 1) = 0 then|if A /= 0 then|if True then} "
                   + random.choice(group) + " end if;")
    elif plan.hazard in RISKS:
        # An exception in the main task would skip the openers.
        insert(random.choice(plan.workers), random.choice(RISKS[plan.hazard]))
    if len(plan.victims) > 1 and random.random() < 0.5:
        insert(random.choice(tasks), f"abort {', '.join(plan.victims)};")
    else:
        for victim in plan.victims:
            insert(weighted(random, {task: 1 if task == victim else 8 for task in tasks}),
                   f"{{abort {victim};|abort {victim};|Abort_Task ({victim}'Identity);}}")
    return statements


def repeated(plan: Plan, task: str, body: str) -> str:
    if task not in plan.victims and plan.random.random() < 0.5:
        body = lines("Want;", body, "Got;")
    head, tail = plan.random.choice([("loop", ""), ("while Choose loop", ""), ("loop", "exit when {A|Mine} = {0|1};"),
                                     ("for Turn in 1 .. 1 loop", "")])
    return lines(head, indented(body, expand(plan, tail)), "end loop;")


def bodies(plan: Plan) -> list[str]:
    """Those of the workers, and of Act, which the main task calls."""
    is_outside = {task: task in plan.victims or plan.random.random() < 0.15 for task in plan.workers + [MAIN]}
    variables = {task: own_variable(plan, task or "Main", outside) for task, outside in is_outside.items()}
    texts = []
    for task, statements in choose_statements(plan).items():
        body = lines(*statements)
        if plan.hazard is Hazard.ENDLESS and task != MAIN:
            body = repeated(plan, task, body)
        if task == MAIN and plan.openers:
            may_forget = plan.hazard in (Hazard.DEADLOCK, Hazard.ENDLESS)
            if not may_forget or plan.random.random() < 0.5:
                body = lines(body, expand(plan, "$pause"), *(expand(plan, each) for each in plan.openers))
        ending = "null;" if is_outside[task] else f"{task or 'Main'}_Result := Mine;"
        texts.append(lines(f"task body {task} is" if task else "procedure Act is", indented(variables[task]), "begin",
                           indented(body, ending), f"end {task or 'Act'};"))
    return texts


def worker_spec(plan: Plan, name: str, has_entry: bool) -> str:
    aspect = expand(plan, " with Priority => {10|20|30}") if "priorities" in plan.themes else ""
    return f"task {name}{aspect}" + (f" is entry Meet (Value : in out Digit); end {name};" if has_entry else ";")


def reporter(values: list[str]) -> str:
    """An object that is finalized after all tasks have ended, even those at library level, and before what it reads."""
    return lines(
        "type Reporter is new Ada.Finalization.Limited_Controlled with null record;",
        "overriding procedure Finalize (Item : in out Reporter) is",
        "   Outcome : Integer := 0;",
        "begin",
        indented(*(f"Outcome := (17 * Outcome + Integer (Digit'({value}))) mod 251;" for value in values),
                 "if Checking then",
                 "   Ada.Command_Line.Set_Exit_Status (Ada.Command_Line.Exit_Status (Outcome));",
                 "else",
                 f'   Ada.Text_IO.Put_Line ("{OUTCOME_LABEL}" & Integer\'Image (Outcome));',
                 "end if;"),
        "end Finalize;",
        "Report : Reporter;")


def declarative_part(plan: Plan, task_bodies: list[str]) -> str:
    texts = list(task_bodies)
    specs = [worker_spec(plan, name, "Meet" in lines(*texts)) for name in plan.workers]
    if plan.has_ticker:
        specs.append(TICKER[0])
        texts.append(expand(plan, TICKER[1]))
    if plan.hazard is Hazard.INVARIANT:
        texts.insert(0, expand(plan, INVARIANT))
    parts = needed_parts(plan, lines(*texts))
    return lines(f"type Digit is mod {plan.modulus};",
                 *(expand(plan, f"{result} : Digit := $n;") for result in plan.results),
                 *(part.spec for part in parts), *specs, *(part.body for part in parts),
                 reporter(plan.results + [part.outcome for part in parts if part.outcome]), *texts)


def draft(plan: Plan) -> Program:
    task_bodies = bodies(plan)
    declarations = indented(declarative_part(plan, task_bodies))
    if plan.is_library_level:
        rounds = 1
        units = lines("package World is", "   procedure Act;", "end World;", context_clauses(declarations),
                      "package body World is", declarations, "end World;",
                      "with World;", "procedure Generated is", "begin", "   World.Act;", "end Generated;")
    else:
        rounds = ROUNDS
        play = lines("procedure Play is", declarations, "begin", "   Act;", "end Play;")
        units = lines(context_clauses(declarations), "procedure Generated is", indented(play), "begin",
                      f"   if Checking then Play; else for Round in 1 .. {ROUNDS} loop Play; end loop; end if;",
                      "end Generated;")
    policy = "pragma Queuing_Policy (Priority_Queuing);" if "priorities" in plan.themes else ""
    return Program(lines(f"--  {' '.join(plan.options)}", policy, units) + "\n", plan.options, plan.ends,
                   estimated_states(lines(*task_bodies), declarations.count("task body")),
                   rounds if plan.is_runnable else 0)


def generate(seed: int) -> Program:
    """The plan outlasts the drafts that are too large, so that the costly themes get their share."""
    plan = make_plan(seed)
    while True:
        program = draft(new_draft(plan))
        if program.estimated_states <= MOST_STATES:
            return program
