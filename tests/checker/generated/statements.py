"""Builds a task's statements out of actions, so that the program can show no violation but its own hazard."""

from dataclasses import dataclass, field, replace

from actions import BY_THEME, COMMON, SPINS, Action, Wait
from plan import Hazard, Plan, weighted
from template import expand, indented, lines


@dataclass(frozen=True)
class Place:
    """Where a statement stands."""
    plan: Plan
    task: str  # "" for the main task. A task that is declared in a block counts as its parent.
    is_abortable: bool
    may_await_opener: bool  # The main task runs the openers, so it must not wait for them.
    may_accept: bool
    is_rescued: bool = False  # Something cancels a wait here.
    depth: int = 0
    raised: set[str] = field(default_factory=set)  # What the enclosing handler must handle.

    @property
    def others(self) -> list[str]:
        return [worker for worker in self.plan.workers if worker != self.task]

    def expand(self, text: str) -> str:
        return expand(self.plan, text, worker=self.plan.random.choice(self.plan.workers),
                      other=self.plan.random.choice(self.others or [""]))


def ends_unaided(place: Place, action: Action) -> bool:
    return action.wait is Wait.BRIEF or (action.wait is Wait.CANCELLABLE and place.is_rescued)


def fits(place: Place, action: Action) -> bool:
    if ("$other" in action.text and not place.others
            or action.is_accept and not place.may_accept
            or place.is_abortable and not action.is_abort_safe
            or action.is_single and action.text in place.plan.used):
        return False
    return (ends_unaided(place, action) or (place.may_await_opener and action.opener != "")
            or place.plan.hazard in (Hazard.DEADLOCK, Hazard.ENDLESS))


def themed(place: Place) -> list[Action]:
    return [action for theme in place.plan.themes for action in BY_THEME[theme] if fits(place, action)]


def use(place: Place, actions: list[Action]) -> str:
    plan = place.plan
    action = plan.random.choice(actions)
    plan.used.add(action.text)
    plan.is_runnable &= action.is_runnable
    place.raised.update(action.raises)
    if action.opener and not ends_unaided(place, action) and action.opener not in plan.openers:
        plan.openers.append(action.opener)
    return place.expand(action.text)


def simple(place: Place) -> str:
    return use(place, (place.plan.random.random() < 0.85 and themed(place)) or COMMON)


def cancellable_calls(place: Place) -> list[Action]:
    return [action for action in themed(replace(place, is_rescued=True)) if action.is_entry_call]


def cancellable_call(place: Place) -> str:
    return use(replace(place, is_rescued=True), cancellable_calls(place))


def timeout(place: Place) -> str:
    if "clock" in place.plan.themes and place.plan.random.random() < 0.5:
        place.plan.is_runnable = False
        return place.expand("delay until $due;")
    return place.expand("delay {$time|$time|$time|0.0};")


def timed_call(place: Place) -> str:
    return lines("select", indented(cancellable_call(place)), "or", indented(timeout(place), place.expand("$mark")),
                 "end select;")


def conditional_call(place: Place) -> str:
    return lines("select", indented(cancellable_call(place)), "else", indented(place.expand("$mark")), "end select;")


def asynchronous_select(place: Place, trigger: str) -> str:
    inside = replace(place, is_abortable=True, may_accept=False)
    return lines("select", indented(trigger, place.expand("$mark")), "then abort",
                 indented(nested(inside), place.expand("{|$mark|B := Mine;}")), "end select;")


def delay_trigger(place: Place) -> str:
    return asynchronous_select(replace(place, is_rescued=True), timeout(place))


def call_trigger(place: Place) -> str:
    return asynchronous_select(place, cancellable_call(place))


def controlled_block(place: Place) -> str:
    declaration = place.expand("{Held : Tracer;|Held : Tracer;|Old : Token; Copy : Token := Old;}")
    return lines("declare", indented(declaration), "begin", indented(nested(place)), "end;")


def task_block(place: Place) -> str:
    name = f"Child_{len(place.plan.results)}"
    variable = own_variable(place.plan, name, is_outside=True)
    body = handled(replace(place, may_accept=False, depth=place.depth + 1))
    child = lines(f"task {name};", f"task body {name} is", indented(variable), "begin", indented(body), f"end {name};")
    return lines("declare", indented(child), "begin", indented(place.expand("{null;|$mix A;}")), "end;")


def branch(place: Place) -> str:
    return lines(place.expand("if {Choose|(A and 1) = 0|(Mine and 1) = 0} then"), indented(nested(place)), "end if;")


def spin(place: Place) -> str:
    return use(place, SPINS)


def statement(place: Place) -> str:
    kinds = {simple: 14}
    if cancellable_calls(place):
        kinds |= {timed_call: 4, conditional_call: 2, call_trigger: 3 if place.depth < 2 else 0}
    if place.depth < 2:
        kinds |= {delay_trigger: 3, controlled_block: 1.5, branch: 1}
    if place.plan.hazard is Hazard.ENDLESS:
        kinds[spin] = 8
    elif place.depth < 2 and len(place.plan.results) <= 3:
        kinds[task_block] = 3 if place.depth > 0 and place.is_abortable else 0.5
    return lines(pause(place), weighted(place.plan.random, kinds)(place))


def nested(place: Place) -> str:
    return statement(replace(place, depth=place.depth + 1))


def pause(place: Place) -> str:
    """Varies the schedules of real runs. A delay lets an abort in, so where one can come the check needs it too."""
    return place.expand("{||delay (if Checking then 0.0 else Pause);}" if place.is_abortable else "$pause")


def handled(place: Place) -> str:
    """A statement from which no exception escapes."""
    place = replace(place, raised=set())
    text = statement(place)
    if not place.raised:
        return text
    handlers = [place.expand(f"when {name} => $mark") for name in sorted(place.raised)]
    return lines("begin", indented(text), "exception", indented(*handlers), "end;")


def own_variable(plan: Plan, task: str, is_outside: bool) -> str:
    """Declares Mine. One that lies outside its task shows in the outcome how far the task got before an abort."""
    plan.results.append(f"{task}_Result")
    return f"Mine : Digit renames {task}_Result;" if is_outside else expand(plan, "Mine : Digit := $n;")
