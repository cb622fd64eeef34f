"""What kind of program a seed gives, and with which options it is checked."""

from dataclasses import dataclass, field, replace
from enum import Enum, auto
from random import Random


class Hazard(Enum):
    """Of race, deadlock, assertion and exception a check reports the nearest, and which that is depends on the
    reductions. So a program has one hazard, and can show no other of the four."""
    NONE = auto()
    RACE = auto()
    ALLOWED_RACE = auto()
    ASSERTION = auto()
    INVARIANT = auto()
    EXCEPTION = auto()
    DEADLOCK = auto()
    ENDLESS = auto()  # It may deadlock too. The liveness verdicts are sought only if it does not.


HAZARDS = {Hazard.NONE: 55, Hazard.RACE: 6, Hazard.ALLOWED_RACE: 4, Hazard.ASSERTION: 3, Hazard.INVARIANT: 5,
           Hazard.EXCEPTION: 2, Hazard.DEADLOCK: 7, Hazard.ENDLESS: 18}
LIVENESS = ["", "", "--termination", "--starvation", "--starvation", "--starvation --only-wants", "--busy-wait",
            "--busy-wait"]

# A program draws its statements from one or two themes, so that its tasks meet at the same objects.
THEMES = {"atomics": 3, "protected": 5, "functions": 3, "nesting": 3, "server": 5, "meeting": 2, "requeue": 5,
          "families": 3, "status": 3, "suspension": 2, "locks": 2, "priorities": 2, "sections": 2, "output": 1}
# Memory that an abort leaks, or the clock, would give an endless program endless states.
FINITE_THEMES = {"heap": 3, "aliases": 3, "containers": 2, "clock": 3}
# Their handlers must be declared at library level.
LIBRARY_THEMES = {"handlers": 10, "events": 7}


@dataclass
class Plan:
    random: Random
    hazard: Hazard
    themes: list[str]
    has_ticker: bool  # A task that goes on for ever, beside which the others can deadlock or starve.
    ends: bool
    is_library_level: bool
    modulus: int  # Of every variable. A large one tells more histories apart, and so makes more states.
    options: list[str]
    is_runnable: bool  # Whether each outcome of a real run must be among those of the check.
    # The rest belongs to one draft of the program.
    workers: list[str] = field(default_factory=list)
    victims: list[str] = field(default_factory=list)  # Never the main task, since it ends the waits of the others.
    openers: list[str] = field(default_factory=list)  # The main task's last statements, which end all waits.
    results: list[str] = field(default_factory=list)  # A variable for each task.
    used: set[str] = field(default_factory=set)  # The actions, by their text.


def weighted(random: Random, weights: dict):
    return random.choices(list(weights), list(weights.values()))[0]


def make_plan(seed: int) -> Plan:
    random = Random(seed)
    hazard = weighted(random, HAZARDS)
    is_endless = hazard is Hazard.ENDLESS
    has_ticker = hazard in (Hazard.DEADLOCK, Hazard.ENDLESS) and random.random() < 0.35
    ends = not is_endless and not has_ticker
    is_library_level = random.random() < 0.2
    themes = THEMES | FINITE_THEMES | (LIBRARY_THEMES if is_library_level else {}) if ends else THEMES
    time = weighted(random, {"any": 3, "ordered": 1})
    order = weighted(random, {"any": 3, "textual": 1, "oldest": 1})
    options = ["--time", time, "--order", order]
    if hazard is Hazard.ALLOWED_RACE:
        options.append("--allow-races")
    if is_endless:
        options += random.choice(LIVENESS).split()
    return Plan(
        random=random,
        hazard=hazard,
        themes=[weighted(random, themes) for _ in range(random.randint(1, 2))],
        has_ticker=has_ticker,
        ends=ends,
        is_library_level=is_library_level,
        modulus=2 if not ends else 16 if hazard in (Hazard.NONE, Hazard.ALLOWED_RACE) else 4,
        options=options,
        # A run keeps to neither the order of deadlines nor the age of calls, and one with a race may do anything.
        is_runnable=ends and time == "any" and order != "oldest" and hazard is not Hazard.ALLOWED_RACE)


def new_draft(plan: Plan) -> Plan:
    workers = ["First", "Second"][:weighted(plan.random, {1: 1, 2: 2})]
    victims = [worker for worker in workers if plan.random.random() < 0.27]
    return replace(plan, workers=workers, victims=victims, openers=[], results=[], used=set())
