"""Expressions with one possible value.

None has a side effect, so the order of evaluation cannot matter. Each carries the interval of its values, by which
intermediate results are kept in the base range. Only the outermost operation of `risky` can fail a check, since a
check whose result is not needed may be left out (RM 11.6). Each reads an object, so none is static and thereby illegal.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from random import Random

from scalars import Kind, Subtype


@dataclass(frozen=True)
class Object:
    """An initialised scalar. Two variables with different names never overlap."""

    name: str
    subtype: Subtype
    is_variable: bool = True


@dataclass(frozen=True)
class Function:
    """Has no side effect and raises nothing."""

    name: str
    parameters: tuple[Subtype, ...]
    result: Subtype


@dataclass(frozen=True)
class Value:
    text: str
    low: int
    high: int

    @property
    def magnitude(self) -> int:
        return max(abs(self.low), abs(self.high))


def negation(subtype: Subtype, operand: str) -> str:
    """GNAT 12 crashes on the negation of a modular case expression or power."""
    is_awkward = subtype.kind is Kind.MODULAR and ("(case " in operand or "**" in operand)
    return f"0 - {operand}" if is_awkward else f"-{operand}"


@dataclass(frozen=True)
class Scope:
    """What is visible at a place, and the expressions that can be written there."""

    random: Random
    numbers: Iterator[int]
    subtypes: tuple[Subtype, ...]
    objects: tuple[Object, ...]
    functions: tuple[Function, ...] = ()
    is_generic: bool = False

    def seeing(self, *objects: Object) -> "Scope":
        return replace(self, objects=self.objects + objects)

    def calling(self, *functions: Function) -> "Scope":
        return replace(self, functions=self.functions + functions)

    def in_generic(self) -> "Scope":
        """In an instance, GNAT 12 loses an entry's parameters and the names within a conditional expression."""
        return replace(self, objects=self.objects[: 2 * len(self.subtypes)], is_generic=True)

    def new_name(self, stem: str) -> str:
        return f"{stem}_{next(self.numbers)}"

    def any_subtype(self, is_wanted: Callable[[Subtype], bool] = lambda _: True) -> Subtype:
        return self.random.choice([subtype for subtype in self.subtypes if is_wanted(subtype)])

    def any_discrete(self) -> Subtype:
        return self.any_subtype(lambda subtype: subtype.is_discrete)

    def any_object(self, is_wanted: Callable[[Object], bool]) -> Object:
        """Favours the innermost."""
        wanted = [each for each in self.objects if is_wanted(each)]
        return self.random.choice(wanted[-self.random.choice([2, 6, len(wanted)]) :])

    def within(self, subtype: Subtype, depth: int = 2) -> str:
        """A value that belongs to the subtype."""
        value = self.value(subtype, depth)
        text, count = value.text, subtype.high - subtype.low + 1
        if subtype.low <= value.low and value.high <= subtype.high:
            return text
        if subtype.kind in (Kind.INTEGER, Kind.MODULAR) and count <= subtype.base_high and self.random.random() < 0.7:
            return f"({text} mod {count} + {subtype.literal(subtype.low)})"
        return f"{subtype.base}'Max ({subtype.name}'First, {subtype.base}'Min ({text}, {subtype.name}'Last))"

    def value(self, subtype: Subtype, depth: int = 2) -> Value:
        """A value of the subtype's type, as a primary."""
        for _ in range(4 if depth > 0 else 0):
            forms = [self._operation] * 4 + [self._conversion, self._selection, self._call]
            value = self.random.choice(forms)(subtype, depth - 1)
            if value and subtype.base_low <= value.low and value.high <= subtype.base_high:
                return value
        chosen = self.any_object(lambda each: each.subtype.first_subtype == subtype.first_subtype)
        return Value(chosen.name, chosen.subtype.low, chosen.subtype.high)

    def condition(self, depth: int = 1) -> str:
        subtype, form = self.any_subtype(), self.random.randrange(5 if depth > 0 else 3)
        if form >= 3:
            operator = self.random.choice(["and", "or", "xor", "and then", "or else", "and not"])
            return f"({self.condition(depth - 1)} {operator} {self.condition(depth - 1)})"
        left = self.value(subtype, depth).text
        if form == 0:
            choices = self.random.choice([subtype.name, f"{subtype.any_literal(self.random)} | {subtype.name}'Last",
                                          f"{self.value(subtype, 0).text} .. {self.value(subtype, 0).text}"])
            return f"({left} {self.random.choice(['in', 'not in'])} {choices})"
        return f"({left} {self.random.choice(['=', '/=', '<', '<=', '>', '>='])} {self._operand(subtype, depth).text})"

    def risky(self, subtype: Subtype) -> str:
        """For a place that checks the subtype: an overflow then raises Constraint_Error however wide the base range."""
        left, right = self.value(subtype).text, self.value(subtype, 1).text
        forms = [left, left]
        if subtype.kind is Kind.ENUMERATION:
            position = self.value(self.any_subtype(lambda other: other.kind is Kind.INTEGER), 1).text
            forms += [f"{subtype.name}'Succ ({left})", f"{subtype.name}'Pred ({left})",
                      f"{subtype.name}'Val ({position} rem 7)"]
        else:
            forms += [f"{left} + {right}", f"{left} - {right}", negation(subtype, left)]
            if subtype.kind is not Kind.MODULAR:  # GNAT 12 takes abs (-X) for abs X even there.
                forms.append(f"abs {left}")
            source = self.any_subtype(lambda other: other.kind is not Kind.ENUMERATION
                                      and (other.is_discrete or subtype.kind is not Kind.FIXED))
            forms += [f"{subtype.name} ({self.value(source).text})"] * 2
        if subtype.kind in (Kind.INTEGER, Kind.MODULAR):
            forms += [f"{left} {operator} {right}" for operator in ("*", "/", "mod", "rem")]
            forms.append(f"{left} ** {self.random.randint(0, 4)}")
        if subtype.kind is Kind.DECIMAL:
            forms += [f"{subtype.name} ({left} * {right})", f"{subtype.name}'Round ({left} / {right})"]
        if subtype.is_discrete:
            forms.append(f"{subtype.name}'Value ({subtype.base}'Image ({left}))")
        return self.random.choice(forms)

    def _operand(self, subtype: Subtype, depth: int) -> Value:
        if self.random.random() < 0.6:
            return self.value(subtype, depth)
        number = subtype.any_value(self.random)
        return Value(subtype.literal(number), number, number)

    def _operation(self, subtype: Subtype, depth: int) -> Value | None:
        if subtype.kind is Kind.ENUMERATION:
            return None
        left, right = self.value(subtype, depth), self._operand(subtype, depth)
        factor = self.random.randint(2, 12)
        times = ["*"] if right.magnitude != 0 else []  # GNAT 12 takes X * 0 for static, and may reject it.
        if subtype.kind is Kind.MODULAR:
            forms = [f"{left.text} {operator} {right.text}" for operator in ("+", "-", "and", "or", "xor", *times)]
            forms += [f"{left.text} {operator} {factor}" for operator in ("/", "mod", "**")]
            forms += [f"not {left.text}", negation(subtype, left.text)]
            return Value(f"({self.random.choice(forms)})", 0, subtype.base_high)
        results = [Value(f"({left.text} + {right.text})", left.low + right.low, left.high + right.high),
                   Value(f"({left.text} - {right.text})", left.low - right.high, left.high - right.low),
                   Value(f"({left.text} * {factor})", left.low * factor, left.high * factor),
                   Value(f"(-{left.text})", -left.high, -left.low),
                   Value(f"(abs {left.text})", 0, left.magnitude)]
        if subtype.kind is Kind.INTEGER:
            product, quotient = left.magnitude * right.magnitude, left.magnitude // factor
            divisor = subtype.literal(self.random.choice([factor, -factor]))
            if times:
                results.append(Value(f"({left.text} * {right.text})", -product, product))
            results += [Value(f"({left.text} / {divisor})", -quotient, quotient),
                        Value(f"({left.text} mod {divisor})", -factor, factor),
                        Value(f"({left.text} rem {divisor})", -factor, factor)]
        return self.random.choice(results)

    def _conversion(self, subtype: Subtype, depth: int) -> Value | None:
        source = self.any_discrete()
        value = self.value(source, depth)
        position = f"{source.base}'Pos ({value.text})"
        if subtype.kind is Kind.ENUMERATION:
            if value.magnitude >= 2**63:  # Beyond what root_integer must hold.
                return None
            return Value(f"{subtype.base}'Val ({position} mod {subtype.base_high + 1})", 0, subtype.base_high)
        scale = int(1 / subtype.small)
        operand = position if source.kind is Kind.ENUMERATION else value.text
        return Value(f"{subtype.base} ({operand})", value.low * scale, value.high * scale)

    def _selection(self, subtype: Subtype, depth: int) -> Value:
        left, right = self.value(subtype, depth), self._operand(subtype, depth)
        selector = self.any_discrete()
        forms = [f"{subtype.base}'{self.random.choice(['Min', 'Max'])} ({left.text}, {right.text})"]
        if not self.is_generic:
            forms.append(f"{subtype.base}'(if {self.condition(0)} then {left.text} else {right.text})")
            forms.append(f"{subtype.base}'(case {selector.base}'({self.value(selector, 0).text}) is "
                         f"when {selector.name} => {left.text}, when others => {right.text})")
        return Value(self.random.choice(forms), min(left.low, right.low), max(left.high, right.high))

    def _call(self, subtype: Subtype, depth: int) -> Value | None:
        functions = [each for each in self.functions if each.result.first_subtype == subtype.first_subtype]
        if not functions:
            return None
        function = self.random.choice(functions)
        arguments = ", ".join(self.within(parameter, depth) for parameter in function.parameters)
        return Value(f"{function.name} ({arguments})", function.result.low, function.result.high)
