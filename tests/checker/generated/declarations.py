"""Finds the declarations and the context clauses that a program's text needs."""

import re
from dataclasses import replace

from parts import BOX, NAMED_UNITS, OUTER, PARTS, SERVER, USED_UNITS, Part, protected
from plan import Plan
from template import expand, indented, lines

# The loop around the server's select, and its last alternative. Each serves a call or ends, which fails the call.
SERVER_SHAPES = [
    ("loop", "or terminate;"),
    ("loop", "or terminate;"),
    ("loop", "or terminate;"),
    ("for Turn in 1 .. 1 loop", "or terminate;"),
    ("for Turn in 1 .. {1|2} loop", "or delay $time; Kept := Kept + 1;"),
    ("for Turn in 1 .. {1|2} loop", "else Kept := Kept + 1;"),
]


def words_of(text: str) -> set[str]:
    return set(re.findall(r"\w+", text))


def expanded(plan: Plan, parts: list[Part]) -> list[Part]:
    return [replace(part, spec=expand(plan, part.spec), body=expand(plan, part.body)) for part in parts]


def server(entries: list[Part], loop: str, last: str) -> Part:
    select = lines("select", indented("\nor ".join(each.body for each in entries), last), "end select;")
    if "Refused" in select:
        select = lines("begin", indented(select), "exception", "   when Refused => Kept := Kept + 1;", "end;")
    # The select lets an abort in anyway, so the pause before it adds no outcome.
    body = lines(loop, indented("if not Checking then delay Pause; end if;", select), "end loop;")
    return Part("Server", lines("task Server is", indented(*(each.spec for each in entries)), "end Server;"),
                lines("task body Server is", "begin", indented(body), "end Server;"))


def needed_parts(plan: Plan, text: str) -> list[Part]:
    """Those that the text names, those that they name, and so on."""
    parts, box, outer, entries = (expanded(plan, each) for each in (PARTS, BOX, OUTER, SERVER))
    loop, last = (expand(plan, each) for each in plan.random.choice(SERVER_SHAPES))
    words = words_of(text)

    def named(candidates: list[Part]) -> list[Part]:
        return [part for part in candidates if part.name in words]

    while True:
        needed = named(parts + [
            protected("Box", "Sum : Digit := 0; Is_Open : Boolean := False;", named(box), "Box.Total"),
            protected("Outer", "Last : Digit := 0;", named(outer)),
            server(named(entries) or entries[:1], loop, last)])
        found = words_of(lines(*(lines(part.spec, part.body, part.outcome) for part in needed)))
        if found <= words:
            return needed
        words |= found


def context_clauses(text: str) -> str:
    words = words_of(text)
    return lines(*(f"with {unit};" for unit in NAMED_UNITS if unit in text),
                 *(f"with {unit}; use {unit};" for unit, names in USED_UNITS.items() if words & words_of(names)))
