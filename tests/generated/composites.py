"""Blocks that declare an array, record, access or tagged type and work on its objects."""

from collections.abc import Callable

from expressions import Function, Object, Scope
from scalars import Subtype, narrowed
from statements import Lines, Nested, assigning, block, body, handled, say, show, show_truth


def any_index(scope: Scope) -> Subtype:
    """GNAT 12 fails to compare or join arrays with bounds beyond Integer, and Pada has no index of 2**63 or more."""
    return scope.any_subtype(lambda subtype: subtype.is_discrete and subtype.base_high < 2**63
                             and -(2**31) <= subtype.low and subtype.high < 2**31)


def arrays(scope: Scope, nested: Nested) -> Lines:
    random, item = scope.random, scope.any_subtype()
    index, index_declaration = narrowed(random, any_index(scope), scope.new_name("Index"), 7)
    row, left, right, put = (scope.new_name(stem) for stem in ("Row", "Left", "Right", "Put"))
    positions = range(index.low, index.high + 1)

    def aggregate() -> str:
        if random.random() < 0.5:
            return f"({', '.join(scope.within(item, 1) for _ in positions)})"
        return f"({index.literal(random.choice(positions))} => {scope.within(item)}, others => {scope.within(item, 1)})"

    def any_slice() -> str:
        return f"{random.choice([left, right])} ({scope.within(index, 1)} .. {scope.within(index, 1)})"

    def iterating(statements: Callable[[str], Lines]) -> Lines:
        """The bounds get names, since GNAT 12 crashes on an iterator over a slice with elaborate ones."""
        low, high = scope.new_name("Low"), scope.new_name("High")
        return block([f"{name} : constant {index.name} := {scope.within(index, 1)};" for name in (low, high)],
                     statements(f"Each of {random.choice([left, right])} ({low} .. {high})"))

    def operation() -> Lines:
        count = random.randint(1, len(positions) - 1)
        head, tail = index.range(index.low, index.low + count - 1), index.range(index.high - count + 1, index.high)
        refill, shown = [f"{left} := {aggregate()};"], f"{put} ({left});"
        return random.choice([
            [f"{left} ({tail}) := {left} ({head});", shown],
            [f"{left} ({head}) := {left} ({tail});", shown],
            [*refill, shown],
            iterating(lambda iterator: [
                f"for {iterator} loop", f"   Each := {scope.seeing(Object('Each', item)).within(item)};", "end loop;",
                shown]),
            handled(scope, [f"{left} ({scope.within(index, 1)} .. {index.name}'Last) := {any_slice()};", shown], refill),
            handled(scope, [f"{left} ({scope.value(index, 1).text}) := {scope.risky(item)};", shown], refill),
            handled(scope, [f"{put} ({any_slice()} & {random.choice([any_slice(), scope.within(item)])});"], []),
            handled(scope, [f"{put} ({right} ({scope.value(index, 1).text} .. {scope.within(index, 1)}));"], []),
            [show_truth(scope, f"{any_slice()} {random.choice(['<', '>=', '='] if item.is_discrete else ['='])} "
                               f"{any_slice()}")],
            iterating(lambda iterator: [
                show_truth(scope, f"(for {random.choice(['all', 'some'])} {iterator} => "
                                  f"Each > {scope.value(item).text})")])])

    declarations = [
        index_declaration, f"type {row} is array ({index.name} range <>) of {item.name};",
        *(f"{name} : {row} ({index.name}) := {aggregate()};" for name in (left, right)),
        *body(f"procedure {put} (Items : {row}) is", [], [
            show(scope, index, "Items'First"), say(scope, "Integer'Image (Items'Length)"),
            "for Position in Items'Range loop", "   " + show(scope, item, "Items (Position)"), "end loop;"])]
    components = (Object(f"{name} ({index.literal(random.choice(positions))})", item) for name in (left, right))
    return block(declarations, [*(line for _ in range(4) for line in operation()), *nested(scope.seeing(*components)),
                                f"{put} ({left});", f"{put} ({right});"])


def matrix(scope: Scope, nested: Nested) -> Lines:
    item, name = scope.any_subtype(), scope.new_name("Matrix")
    (rows, first), (columns, second) = (
        narrowed(scope.random, any_index(scope), scope.new_name("Index"), 3) for _ in range(2))
    corner = Object(f"{name} ({rows.name}'Last, {columns.name}'First)", item)
    return block([first, second, f"{name} : array ({rows.name}, {columns.name}) of {item.name} := "
                  f"({rows.name}'First => (others => {scope.within(item)}), "
                  f"others => ({columns.name}'Last => {scope.within(item)}, others => {scope.within(item)}));"], [
        f"{name} ({scope.within(rows)}, {scope.within(columns)}) := {scope.within(item)};",
        *nested(scope.seeing(corner)), f"for Each of {name} loop", "   " + show(scope, item, "Each"), "end loop;"])


def variant_record(scope: Scope, nested: Nested) -> Lines:
    random = scope.random
    kind, kind_declaration = narrowed(random, scope.any_discrete(), scope.new_name("Kind"), 3)
    name, free, bound = (scope.new_name(stem) for stem in ("Variant", "Free", "Bound"))
    common = scope.any_subtype()
    variants = {position: scope.any_subtype() for position in range(kind.low, kind.high + 1)}
    parts = {position: f"Part_{position - kind.low}" for position in variants}

    def aggregate() -> str:
        position = random.choice(list(variants))
        part = random.choice([scope.within(variants[position]), "<>"])
        return f"{name}'({kind.literal(position)}, Common => {scope.within(common)}, {parts[position]} => {part})"

    declarations = [
        kind_declaration, f"type {name} (Kind : {kind.name} := {kind.any_literal(random)}) is record",
        f"   Common : {common.name} := {scope.within(common)};", "   case Kind is",
        *(f"      when {kind.literal(position)} => {parts[position]} : {subtype.name} := {scope.within(subtype, 1)};"
          for position, subtype in variants.items()), "   end case;", "end record;",
        f"{free} : {name};", f"{bound} : {name} ({scope.within(kind)});"]
    statements = [f"if {scope.condition()} then", f"   {free} := {aggregate()};", "end if;",
                  *handled(scope, [f"{bound} := {free};", show(scope, common, f"{bound}.Common")],
                           []),
                  show(scope, kind, f"{free}.Kind"), show_truth(scope, f"{free} = {aggregate()}"),
                  *nested(scope.seeing(Object(f"{free}.Common", common)))]
    for position, subtype in variants.items():
        statements += handled(scope, [show(scope, subtype, f"{free}.{parts[position]}")], [])
    return block(declarations, statements)


def linked_list(scope: Scope, nested: Nested) -> Lines:
    item, random = scope.any_subtype(), scope.random
    node, link, head, spare, free = (scope.new_name(stem) for stem in ("Node", "Link", "Head", "Spare", "Free"))
    declarations = [f"type {node};", f"type {link} is access {node};", f"type {node} is record",
                    f"   Item : {item.name};", f"   Next : {link};", "end record;",
                    f"procedure {free} is new Ada.Unchecked_Deallocation ({node}, {link});",
                    f"{head} : {link} := new {node}'({scope.within(item)}, null);", f"{spare} : {link};"]
    statements = []
    for _ in range(random.randint(1, 3)):
        statements += [f"if {scope.condition()} then",
                       f"   {head} := new {node}'(Next => {head}, Item => {scope.within(item)});", "end if;"]
    return block(declarations, [
        *statements, *nested(scope.seeing(Object(f"{head}.Item", item))),
        *handled(scope, [show(scope, item, f"{head}{'.Next' * random.randint(1, 2)}.all.Item")], []),
        f"while {head} /= null loop", "   " + show(scope, item, f"{head}.Item"), f"   {spare} := {head};",
        f"   {head} := {head}.Next;", f"   {free} ({spare});", "end loop;", show_truth(scope, f"{spare} = null")])


def tagged_types(scope: Scope, nested: Nested) -> Lines:
    random, result, package = scope.random, scope.any_subtype(), scope.new_name("Family")
    specification: Lines = []
    bodies: Lines = []
    components: list[list[Object]] = []
    for number in range(random.randint(2, 4)):
        parent = random.randrange(number) if number > 0 else None
        own = Object(f"Self.Part_{number}", scope.any_subtype())
        components.append([own] if parent is None else [*components[parent], own])
        specification.append(f"type Member_{number} is {'tagged' if parent is None else f'new Member_{parent} with'} "
                             f"record Part_{number} : {own.subtype.name}; end record;")
        if parent is None or random.random() < 0.7:
            heading = f"function Measure (Self : Member_{number}; Given : {result.name}) return {result.name}"
            measure = scope.seeing(*components[number], Object("Given", result)).within(result)
            if parent is not None and random.random() < 0.5:
                measure = f"Measure (Member_{parent} (Self), {measure})"
            specification.append(heading + ";")
            bodies += body(heading + " is", [], [f"return {measure};"])
    declarations = [f"package {package} is", *("   " + line for line in specification), "end;",
                    f"package body {package} is", *("   " + line for line in bodies), "end;"]
    statements, inner = [], scope
    for _ in range(2):
        name, actual, tested = scope.new_name("Any"), *(random.randrange(len(components)) for _ in range(2))
        values = ", ".join(f"{part.name.removeprefix('Self.')} => {scope.within(part.subtype, 1)}"
                           for part in components[actual])
        declarations.append(f"{name} : {package}.Member_0'Class := {package}.Member_{actual}'({values});")
        view = f"{package}.Member_{tested}'Class"
        root = Object(f"{name}.Part_0", components[0][0].subtype)
        statements += [show(scope, result, f"{name}.Measure ({scope.within(result)})"),
                       show_truth(scope, f"{name} in {view}"),
                       *handled(scope, [show(scope, components[tested][-1].subtype,
                                             f"{view} ({name}).Part_{tested}")], []),
                       *assigning(scope, f"{root.name} := {scope.risky(root.subtype)};", root)]
        inner = inner.seeing(root).calling(Function(f"{name}.Measure", (result,), result))
    return block(declarations, statements + nested(inner))
