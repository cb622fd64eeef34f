"""Assignments, control flow and subprograms, and the pieces from which all statements are made.

No exception leaves a statement. A failed check may leave the variables being assigned abnormal (RM 11.6), so each
handler covers one operation and gives them new values.
"""

from collections.abc import Callable

from expressions import Function, Object, Scope
from scalars import Subtype, narrowed

Lines = list[str]
# Makes the statements to nest in a construct.
Nested = Callable[[Scope], Lines]


def indented(lines: Lines) -> Lines:
    return ["   " + line for line in lines]


def body(heading: str, declarations: Lines, statements: Lines) -> Lines:
    return [heading, *indented(declarations), "begin", *indented(statements), "end;"]


def named_body(heading: str, name: str, declarations: Lines, statements: Lines) -> Lines:
    return [*body(heading, declarations, statements)[:-1], f"end {name};"]


def block(declarations: Lines, statements: Lines) -> Lines:
    return body("declare", declarations, statements)


def say(scope: Scope, text: str) -> str:
    """The label leads from a line of output to its statement."""
    return f'Put_Line ("{scope.new_name("at")} " & {text});'


def show(scope: Scope, subtype: Subtype, value: str) -> str:
    return say(scope, f"{subtype.base}'Image ({value})")


def show_truth(scope: Scope, condition: str) -> str:
    return say(scope, f"Boolean'Image ({condition})")


def handled(scope: Scope, statements: Lines, repair: Lines, exception: str = "Constraint_Error") -> Lines:
    report = say(scope, f'"{exception}"')
    return ["begin", *indented(statements), "exception", f"   when {exception} =>",
            *indented(indented([report, *repair])), "end;"]


def assigning(scope: Scope, statement: str, *targets: Object) -> Lines:
    return handled(scope, [statement, *(show(scope, each.subtype, each.name) for each in targets)],
                   [f"{each.name} := {each.subtype.any_literal(scope.random)};" for each in targets])


def any_variable(scope: Scope) -> Object:
    return scope.any_object(lambda each: each.is_variable)


def assignment(scope: Scope) -> Lines:
    target = any_variable(scope)
    if scope.random.random() < 0.6:
        return assigning(scope, f"{target.name} := {scope.risky(target.subtype)};", target)
    return [f"{target.name} := {scope.within(target.subtype, 3)};", show(scope, target.subtype, target.name)]


def if_statement(scope: Scope, nested: Nested) -> Lines:
    return [f"if {scope.condition(2)} then", *indented(nested(scope)), f"elsif {scope.condition()} then",
            *indented(assignment(scope)), "else", *indented(assignment(scope)), "end if;"]


def case_statement(scope: Scope, nested: Nested) -> Lines:
    selector = scope.any_discrete()
    ends = sorted({selector.any_value(scope.random) for _ in range(5)})
    lines = [f"case {selector.base}'({scope.value(selector).text}) is"]
    for low, following in zip(ends, ends[1:]):
        lines += indented([f"when {selector.range(low, following - 1)} =>", *indented(assignment(scope))])
    return [*lines, "   when others =>", *indented(indented(nested(scope))), "end case;"]


def loop(scope: Scope, nested: Nested) -> Lines:
    steps, declaration = narrowed(scope.random, scope.any_discrete(), scope.new_name("Steps"), 4)
    name, parameter = scope.new_name("Repeat"), Object(scope.new_name("Step"), steps, is_variable=False)
    inner = scope.seeing(parameter)
    bounds = scope.random.choice([steps.name, f"{steps.name} range {scope.within(steps, 1)} .. {steps.name}'Last"])
    return block([declaration], [
        f"{name} : for {parameter.name} in {scope.random.choice(['', 'reverse '])}{bounds} loop",
        *indented([*nested(inner), f"exit {name} when {inner.condition()};", show(scope, steps, parameter.name)]),
        f"end loop {name};"])


def dynamic_subtype(scope: Scope, nested: Nested) -> Lines:
    target, name = any_variable(scope), scope.new_name("Dynamic")
    parent = target.subtype
    return block([f"subtype {name} is {parent.name} range {scope.within(parent)} .. {scope.within(parent)};"], [
        *nested(scope), show(scope, parent, f"{name}'First"),
        show_truth(scope, f"{scope.value(parent).text} in {name}"),
        *assigning(scope, f"{target.name} := {name}'({scope.value(parent).text});", target)])


def propagation(scope: Scope, nested: Nested) -> Lines:
    name, subtype = scope.new_name("Failure"), scope.any_subtype()
    raising = [*nested(scope), f"if {scope.condition()} then",
               f"   raise {name} with {subtype.base}'Image ({scope.value(subtype).text});", "end if;"]
    return block([f"{name} : exception;"], [
        "begin", *indented(handled(scope, raising, [*assignment(scope), "raise;"], name)), "exception",
        f"   when Occurrence : {name} =>", "      " + say(scope, "Exception_Message (Occurrence)"), "end;"])


def recursive_function(scope: Scope, nested: Nested) -> Lines:
    name, result = scope.new_name("Compute"), scope.any_subtype()
    steps, declaration = narrowed(scope.random, scope.any_discrete(), scope.new_name("Steps"), 4)
    step, given = Object(scope.new_name("Step"), steps), Object(scope.new_name("Given"), result)
    inner = scope.seeing(step, given)
    function = body(f"function {name} ({step.name} : {steps.name}; {given.name} : {result.name}) "
                    f"return {result.name} is", [], [
        f"if {step.name} = {steps.name}'First then", f"   return {inner.within(result)};", "end if;",
        f"return {name} ({steps.name}'Pred ({step.name}), {inner.within(result)});"])
    return block([declaration, *function], [
        show(scope, result, f"{name} ({scope.within(steps)}, {scope.within(result)})"),
        *nested(scope.calling(Function(name, (steps, result), result)))])


def procedure(scope: Scope, nested: Nested) -> Lines:
    """The formals' subtypes may differ from the actuals', so that the copies in and back are checked."""
    first = any_variable(scope)
    second = scope.any_object(lambda each: each.is_variable and each != first)
    updated, result = (
        Object(scope.new_name("Formal"), scope.any_subtype(lambda other: other.first_subtype == type_name))
        for type_name in (first.subtype.first_subtype, second.subtype.first_subtype))
    name, given = scope.new_name("Update"), Object(scope.new_name("Given"), scope.any_subtype(), is_variable=False)
    heading = (f"procedure {name} ({updated.name} : in out {updated.subtype.name}; "
               f"{result.name} : out {result.subtype.name}; "
               f"{given.name} : {given.subtype.name} := {scope.within(given.subtype)}) is")
    inner = scope.seeing(given, updated)
    statements = [show(scope, updated.subtype, updated.name), f"{result.name} := {inner.within(result.subtype)};",
                  *nested(inner.seeing(result))]
    named = f"{given.name} => {scope.within(given.subtype)}, {result.name} => {second.name}"
    return block(body(heading, [], statements), [
        *assigning(scope, f"{name} ({first.name}, {second.name});", first, second),
        *assigning(scope, f"{name} ({first.name}, {named});", first, second)])


def generic_package(scope: Scope, nested: Nested) -> Lines:
    name = scope.new_name("Cells")
    declarations = [
        "generic", "   type Item is private;", "   Initial : Item;",
        "   with function Combine (Left, Right : Item) return Item;",
        '   with function "<" (Left, Right : Item) return Boolean is <>;',
        f"package {name} is", "   Content : Item := Initial;", "   procedure Add (Next : Item);", "end;",
        f"package body {name} is", *indented(body("procedure Add (Next : Item) is", [], [
            *assignment(scope.in_generic()),
            "Content := (if Next < Content then Combine (Next, Content) else Combine (Content, Next));"])), "end;"]
    statements, inner = [], scope
    for item in (scope.any_subtype(), scope.any_subtype()):
        instance, combine = scope.new_name("Cell"), scope.new_name("Combine")
        combined = scope.seeing(Object("Left", item), Object("Right", item)).within(item)
        declarations += [f"function {combine} (Left, Right : {item.name}) return {item.name} is ({combined});",
                         f"package {instance} is new {name} ({item.name}, {scope.within(item)}, {combine});"]
        statements += [f"{instance}.Add ({scope.within(item)});", show(scope, item, f"{instance}.Content")]
        inner = inner.seeing(Object(f"{instance}.Content", item)).calling(Function(combine, (item, item), item))
    return block(declarations, statements + nested(inner))
