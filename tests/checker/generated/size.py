"""Estimates from a program's text how many states the search without reductions has, so that the large can be left out.

The weights come from a least-squares fit to the logarithm of the states, which is typically right within a factor of
three. Those of loops and asynchronous selects are raised, since the largest errors were theirs.
"""

import re

# By how many bits each occurrence in a task's statements lengthens the number of states.
BITS = {
    r"Set_Handler|Cancel_Handler": 3.6,
    r"Guard \(|\.Acquire": 2.0,
    r"Unbounded_String|Journal\.|Pile\.": 1.6,
    r"Server\.|\.To_Server": 0.85,
    r"\bnew\b|end loop": 0.7,
    r"\babort \w|Abort_Task": 0.55,
    r"_Priority|_Handler \(Witness|Specific_Handler": 0.55,
    r": Tracer;|: Token;|new Tracer|then abort": 0.45,
    r"\b(Box|Outer|Shelf|Vault|Crate|Journal|Pile|Witness|Bell)\.": 0.3,
    r"(?<!Checking then )\bdelay\b": 0.25,
    r"\b[AB]\b": 0.15,
}
BITS_OF_A_TASK = 2.0
BITS_OF_NOTHING = 4.3


def estimated_states(statements: str, tasks: int) -> float:
    bits = sum(weight * len(re.findall(pattern, statements)) for pattern, weight in BITS.items())
    return 2 ** (BITS_OF_NOTHING + BITS_OF_A_TASK * tasks + bits)
