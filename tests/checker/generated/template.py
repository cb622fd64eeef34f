"""The notation in which pieces of Ada are written here.

{a|b}   one of the alternatives, which may nest
$n      a digit that is not zero
$k      an odd factor, so that multiplying by it loses nothing
$mix    the start of an assignment that folds the expression after it into the task's own variable, Mine
$mark   a statement that records in Mine that the task came this way
$time   a short duration
$due    a time soon after the start
$pause  a random delay, in a real run only
"""

import re
import textwrap

from plan import Plan

MACROS = {
    "mark": "$mix $n;",
    "mix": "Mine := $k * Mine +",
    "time": "{0.00002|0.00004|0.00006}",
    "due": "Start + Microseconds ({20|40|60})",
    "pause": "if not Checking then delay Pause; end if;",
}
INNERMOST_CHOICE = re.compile(r"\{([^{}]*)\}")


def expand(plan: Plan, text: str, **names: str) -> str:
    def value_of(match: re.Match) -> str:
        if match[1] == "n":
            return str(plan.random.randrange(1, plan.modulus))
        if match[1] == "k":
            return str(3 % plan.modulus)
        return expand(plan, (MACROS | names)[match[1]])

    while INNERMOST_CHOICE.search(text):
        text = INNERMOST_CHOICE.sub(lambda match: plan.random.choice(match[1].split("|")), text)
    return re.sub(r"\$(\w+)", value_of, text)


def lines(*pieces: str) -> str:
    return "\n".join(piece for piece in pieces if piece)


def indented(*pieces: str) -> str:
    return textwrap.indent(lines(*pieces), "   ")
