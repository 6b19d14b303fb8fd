"""What a FlatZinc file says. Integers, Booleans, floats and lists stand for themselves."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pslib.errors import InputError
from pslib.propagation.constraints import Range
from pslib.propagation.integers import size_of

INTRODUCED = "X_INTRODUCED_"  # how the names that MiniZinc makes up begin
MAX_MEMBERS = 10_000
SMALL_SET = f"a set of at most {MAX_MEMBERS:,} values"


@dataclass(slots=True, eq=False)
class Variable:
    name: str
    is_bool: bool
    domain: list[Range]
    is_introduced: bool = False  # by MiniZinc
    is_defined: bool = False  # by a constraint


class IntSet(NamedTuple):
    ranges: list[Range]

    @property
    def ends(self) -> Range:
        """Of an index set, which has no gaps."""
        return self.ranges[0] if self.ranges else (1, 0)


@dataclass(slots=True, eq=False)
class SetVariable:
    members: dict[int, Variable]  # for each value, the Boolean that says whether it is in


class Array(list[Any]):
    """A list with the index sets that it has in the model."""

    def __init__(self, items: Iterable[Any], shape: tuple[Range, ...]) -> None:
        super().__init__(items)
        self.shape = shape

    @property
    def lengths(self) -> list[int]:
        return [high - low + 1 for low, high in self.shape]


class Maybe(NamedTuple):
    """An optional value inside a tuple or record."""

    occurs: Variable | bool
    value: Variable | int


class Call(NamedTuple):
    """An annotation. One without brackets has no arguments."""

    name: str
    arguments: list[Any]


class Statement(NamedTuple):
    """A constraint, or the solve item."""

    name: str
    arguments: list[Any]
    annotations: list[Call]
    line: int


@dataclass
class Program:
    goal: Statement = field(init=False)  # satisfy, or minimize or maximize with one argument
    variables: list[Variable] = field(default_factory=list)
    constraints: list[Statement] = field(default_factory=list)
    #: By name: the variables, values, sets, `Array`s, tuples and dicts that a solution shows.
    outputs: dict[str, Any] = field(default_factory=dict)
    #: The FlatZinc's own, where those of its model have taken their place.
    flat_outputs: dict[str, Any] = field(default_factory=dict)
    #: The arrays of variables that it does not show.
    arrays: dict[str, Array] = field(default_factory=dict)


def listed(ranges: list[Range]) -> list[int]:
    if size_of(ranges) > MAX_MEMBERS:
        raise InputError(f"needs {SMALL_SET}")
    return [value for low, high in ranges for value in range(low, high + 1)]


def type_of(item: Any) -> type:
    """That of a value, or of a variable's values."""
    if type(item) is Variable:
        return bool if item.is_bool else int
    return IntSet if type(item) is SetVariable else type(item)


def described(value: Any) -> str:
    """What an error calls a value."""
    if isinstance(value, Variable):
        return f"the {'Boolean' if value.is_bool else 'integer'} variable {value.name[:60]}"
    if isinstance(value, Call):
        return value.name[:60]
    if isinstance(value, list):
        return "an array"
    kinds = {IntSet: "a set", SetVariable: "a set variable", str: "a string"}
    return kinds.get(type(value)) or "the float " * (type(value) is float) + str(value).lower()
