"""What every way in translates into: a general problem, written down for the engine."""

from collections.abc import Callable, Container, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple, Protocol

from pslib.families.csp.objective import Objective
from pslib.families.csp.values import Values
from pslib.propagation.inequalities import Bounds
from pslib.propagation.integers import IntegerModel


class VariableChoice(IntEnum):
    """How a phase picks its next variable, under MiniZinc's names."""

    INPUT_ORDER = 0
    FIRST_FAIL = 1
    ANTI_FIRST_FAIL = 2
    SMALLEST = 3
    LARGEST = 4
    OCCURRENCE = 5
    MOST_CONSTRAINED = 6
    MAX_REGRET = 7
    DOM_W_DEG = 8
    EARLIEST = 9  # as SMALLEST, and of those the one that must start first


class ValueChoice(IntEnum):
    """Which values a phase tries first, under MiniZinc's names."""

    INDOMAIN_MIN = 0
    INDOMAIN_MAX = 1
    INDOMAIN = 2  # every value in ascending order, before another variable is chosen
    INDOMAIN_SPLIT = 3
    INDOMAIN_REVERSE_SPLIT = 4
    INDOMAIN_SPLIT_RANDOM = 5
    INDOMAIN_INTERVAL = 6
    INDOMAIN_MIDDLE = 7
    INDOMAIN_MEDIAN = 8
    INDOMAIN_RANDOM = 9
    OUTDOMAIN_MIN = 10
    OUTDOMAIN_MAX = 11
    OUTDOMAIN_MEDIAN = 12
    OUTDOMAIN_RANDOM = 13
    BETTER_END = 14  # the end that suits the objective, or that half of a wide domain


#: For a model without annotations, and in place of a choice that pslib does not know.
DEFAULT_CHOICES = VariableChoice.DOM_W_DEG, ValueChoice.BETTER_END


class Phase(NamedTuple):
    """A part of the model's own search, which fixes its variables before the next part starts."""

    variables: list[Any]
    variable_choice: VariableChoice
    value_choice: ValueChoice


class Outputs(Protocol):
    """What a solution shows. It may also have `solutions`, which makes many at once."""

    @property
    def variables(self) -> Sequence[int]:
        """The variables that it is made of."""

    def solution(self, values: Sequence[int]) -> dict[Any, Any]:
        """A new solution, from the store's value for each variable."""


@dataclass
class Formulation:
    """The decisions are the first variables, and search branches on those."""

    integers: IntegerModel
    decisions: int
    #: By variable, at least for the decisions. None for one that is not the user's own.
    names: Sequence[Hashable]
    outputs: Outputs
    objective: Objective | None
    #: The values of each decision, if the store holds numbers that only stand for them.
    values: Sequence[Values] = ()
    #: The other variables that users know as False and True.
    booleans: Container[int] = ()
    #: The model's own search. Each phase's variables follow on from those of the one before.
    phases: Sequence[Phase] = ()
    #: If the decisions may leave other variables open: how many of the first tell solutions apart.
    shown: int | None = None
    #: The true bounds of the variables that the user left without any.
    unbounded: Mapping[int, Bounds] = field(default_factory=dict)
    #: Posts on a `GeneralModel`, in short steps, the constraints that call the user's functions.
    finish: Callable[[Any], Iterator[None]] | None = None
    #: The user's name for a constraint of the network, from its title there and its decisions.
    title: Callable[[str, list[int]], str] | None = None

    def name(self, variable: int) -> Hashable:
        name = self.names[variable] if variable < len(self.names) else None
        return f"auxiliary {variable}" if name is None and not self.values else name
