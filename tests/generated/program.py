"""Makes a whole program from a seed."""

import itertools
from collections.abc import Callable
from random import Random

import composites
import statements
import tasking
from expressions import Object, Scope
from scalars import declare_scalars
from statements import Lines, Nested

CONSTRUCTS: list[Callable[[Scope, Nested], Lines]] = [
    statements.if_statement, statements.case_statement, statements.loop, statements.dynamic_subtype,
    statements.propagation, statements.recursive_function, statements.procedure, statements.generic_package,
    composites.arrays, composites.matrix, composites.variant_record, composites.linked_list, composites.tagged_types,
    tasking.server, tasking.turns]
OUTER_CONSTRUCTS = 7
LAST_LINE = "finished"


def nesting(depth: int) -> Nested:
    def nested(scope: Scope) -> Lines:
        lines = statements.assignment(scope)
        if depth > 0 and scope.random.random() < 0.4:
            lines += scope.random.choice(CONSTRUCTS)(scope, nesting(depth - 1))
        return lines + statements.assignment(scope)

    return nested


def generate(seed: int) -> str:
    """The text of procedure Generated."""
    random = Random(seed)
    subtypes, declarations = declare_scalars(random)
    variables = [Object(f"{subtype.name}_{suffix}", subtype) for subtype in subtypes for suffix in "XY"]
    declarations += [f"{each.name} : {each.subtype.name} := {each.subtype.any_literal(random)};" for each in variables]
    scope = Scope(random, itertools.count(1), tuple(subtypes), tuple(variables))
    lines = [line for construct in random.sample(CONSTRUCTS, OUTER_CONSTRUCTS) for line in construct(scope, nesting(2))]
    lines += [statements.show(scope, each.subtype, each.name) for each in variables]
    return "\n".join([
        f"-- Seed {seed}.", "with Ada.Exceptions; use Ada.Exceptions;", "with Ada.Text_IO; use Ada.Text_IO;",
        "with Ada.Unchecked_Deallocation;",
        *statements.body("procedure Generated is", declarations, [*lines, f'Put_Line ("{LAST_LINE}");']), ""])
