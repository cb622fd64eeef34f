"""Blocks with tasks. They synchronise so that one task at a time reads, writes or prints, in one possible order."""

from expressions import Object, Scope
from statements import Lines, Nested, assignment, block, handled, indented, named_body, say, show


def server(scope: Scope, nested: Nested) -> Lines:
    """The server acts only within a rendezvous, and its guard reads only its own state."""
    name, failure, item = scope.new_name("Server"), scope.new_name("Refusal"), scope.any_subtype()
    given, state = Object(scope.new_name("Given"), item), Object(scope.new_name("State"), item)
    actual = scope.new_name("Actual")
    profile = f"Exchange ({given.name} : in out {item.name})"
    inner = scope.seeing(state, given)
    accepted = [*nested(inner), f"{given.name} := {inner.within(item)};", f"if {inner.condition()} then",
                f"   raise {failure};", "end if;", "Was_Served := True;"]
    serving = ["select", f"   accept {profile} do", *indented(indented(accepted)), "   end Exchange;",
               "or", "   when Was_Served =>", "      accept Probe;", "or", "   terminate;", "end select;"]
    declarations = [
        f"{failure} : exception;", f"{actual} : {item.name} := {scope.within(item)};",
        f"task {name} is", f"   entry {profile};", "   entry Probe;", f"end {name};",
        *named_body(f"task body {name} is", name,
                    [f"{state.name} : {item.name} := {scope.within(item)};", "Was_Served : Boolean := False;"],
                    ["loop", "   begin", *indented(indented(serving)), "   exception",
                     f"      when {failure} => null;", "   end;", "end loop;"])]
    return block(declarations, [
        line for _ in range(2) for line in (
            *handled(scope, [f"{name}.Exchange ({actual});", f"{name}.Probe;"], [], failure),
            show(scope, item, actual), *assignment(scope))])


def turns(scope: Scope, nested: Nested) -> Lines:
    """Tasks take turns in a shuffled order. Each waits in an entry family, directly or by a requeue."""
    name, item, count = scope.new_name("Turns"), scope.any_subtype(), scope.random.randint(2, 4)
    turn = scope.new_name("Turn")
    folded = scope.seeing(Object("Given", item), Object("Total", item)).within(item)
    declarations = [
        f"subtype {turn} is Integer range 0 .. {count};",
        f"protected {name} is", f"   entry Await ({turn});", f"   entry Arrive (Wanted : {turn});",
        f"   entry Linger (Wanted : {turn});", f"   procedure Pass (Given : {item.name});",
        f"   function Result return {item.name};", "private", f"   entry Line ({turn}) (Wanted : {turn});",
        f"   Current : {turn} := 0;", f"   Total : {item.name} := {scope.within(item)};", f"end {name};",
        f"protected body {name} is",
        f"   entry Await (for Own in {turn}) when Own = Current is begin null; end Await;",
        f"   entry Arrive (Wanted : {turn}) when True is begin requeue Line (Wanted); end Arrive;",
        f"   entry Linger (Wanted : {turn}) when False is begin null; end Linger;",
        f"   entry Line (for Own in {turn}) (Wanted : {turn}) when Own = Current is begin null; end Line;",
        f"   procedure Pass (Given : {item.name}) is", "   begin", f"      Total := {folded};",
        "      Current := Current + 1;", "   end Pass;",
        f"   function Result return {item.name} is begin return Total; end Result;", f"end {name};"]
    for position in scope.random.sample(range(count), count):
        task = scope.new_name("Player")
        declarations += [f"task {task};", *named_body(f"task body {task} is", task, [], [
            f"{name}.{scope.random.choice(['Await', 'Arrive'])} ({position});",
            *(nested(scope) if position == 1 else assignment(scope)), f"{name}.Pass ({scope.within(item)});"])]
    otherwise = scope.random.choice([["else"], ["or", "   delay 0.0;"]])
    return block(declarations, [
        f"{name}.Await ({count});", show(scope, item, f"{name}.Result"), "select", f"   {name}.Linger (0);",
        "   " + say(scope, '"served"'), *otherwise, "   " + say(scope, '"cancelled"'), "end select;"])
