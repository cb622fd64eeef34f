"""The scalar types of a generated program. A value is held as an integer: a position, or a count of smalls."""

from dataclasses import dataclass, replace
from decimal import Decimal
from enum import Enum, auto
from random import Random


class Kind(Enum):
    INTEGER = auto()
    MODULAR = auto()
    FIXED = auto()
    DECIMAL = auto()
    ENUMERATION = auto()


@dataclass(frozen=True)
class Subtype:
    name: str
    first_subtype: str
    kind: Kind
    low: int
    high: int
    # What every implementation's base range includes. No intermediate result may leave it.
    base_low: int
    base_high: int
    small: Decimal = Decimal(1)
    literals: tuple[str, ...] = ()

    @property
    def is_discrete(self) -> bool:
        return self.kind not in (Kind.FIXED, Kind.DECIMAL)

    @property
    def base(self) -> str:
        return f"{self.first_subtype}'Base"

    def literal(self, value: int) -> str:
        if self.literals:
            return self.literals[value]
        text = str(value) if self.is_discrete else f"{value * self.small:.6f}"
        return f"({text})" if value < 0 else text

    def range(self, low: int, high: int) -> str:
        return f"{self.literal(low)} .. {self.literal(high)}"

    def any_value(self, random: Random) -> int:
        """Favours the bounds and the values near zero."""
        near_zero = min(self.high, max(self.low, random.randint(-9, 9)))
        anywhere = random.randint(self.low, self.high)
        return random.choice([self.low, self.high, near_zero, near_zero, anywhere, anywhere, anywhere])

    def any_literal(self, random: Random) -> str:
        return self.literal(self.any_value(random))


def first_subtype(random: Random, name: str, kind: Kind) -> tuple[Subtype, str]:
    """A new type, and its definition."""
    if kind is Kind.INTEGER:
        high = random.choice([100, 127, 255, 1000, 2**15 - 1, 10**6, 2**31 - 1, 2**40, 2**63 - 1])
        low = random.choice([-high, -high, -high // 3, 0, 1])
        return Subtype(name, name, kind, low, high, -high, high), f"range {low} .. {high}"
    if kind is Kind.MODULAR:
        high = random.choice([13, 32, 100, 256, 1000, 2**16, 2**20, 2**31 - 1, 2**32, 2**64]) - 1
        return Subtype(name, name, kind, 0, high, 0, high), f"mod {high + 1}"
    if kind is Kind.ENUMERATION:
        literals = tuple(f"{name}_{letter}" for letter in "ABCDEFGHI"[: random.randint(3, 9)])
        high = len(literals) - 1
        return Subtype(name, name, kind, 0, high, 0, high, literals=literals), f"({', '.join(literals)})"
    if kind is Kind.DECIMAL:
        digits, small = random.choice([4, 7, 9, 14]), Decimal(10) ** -random.randint(1, 3)
        high = 10**digits - 1
        return Subtype(name, name, kind, -high, high, -high, high, small), f"delta {small} digits {digits}"
    high, small = random.choice([1000, 30000, 10**9, 10**12]), Decimal(1) / 2 ** random.randint(1, 6)
    fixed = Subtype(name, name, kind, -high, high, -high, high, small)
    return fixed, f"delta {small} range {fixed.range(-high, high)} with Small => {small}"


def narrowed(random: Random, parent: Subtype, name: str, most_values: int | None = None) -> tuple[Subtype, str]:
    """A subtype with at least two values, and its declaration."""
    low, high = sorted([parent.any_value(random), parent.any_value(random)])
    low = min(low, parent.high - 1)
    high = max(high, low + 1)
    if most_values is not None:
        high = min(high, low + most_values - 1)
    declaration = f"subtype {name} is {parent.name} range {parent.range(low, high)};"
    return replace(parent, name=name, low=low, high=high), declaration


def declare_scalars(random: Random) -> tuple[list[Subtype], list[str]]:
    most = 2**31 - 1
    subtypes = [Subtype("Integer", "Integer", Kind.INTEGER, -most - 1, most, -most - 1, most)]
    lines = []
    for number, kind in enumerate([*Kind, Kind.INTEGER, Kind.MODULAR]):
        subtype, definition = first_subtype(random, f"{kind.name.title()}_{number}", kind)
        subtypes.append(subtype)
        lines.append(f"type {subtype.name} is {definition};")
    for parent in list(subtypes):
        subtype, declaration = narrowed(random, parent, f"Some_{parent.name}")
        subtypes.append(subtype)
        lines.append(declaration)
    return subtypes, lines
