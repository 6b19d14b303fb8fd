"""The constraints on integers. Each class is the one home of a constraint's checks and meaning.

Variables are numbers in a store, and a constant is a fixed variable. A *literal* says that a
0/1 variable has one of its values: ``2 * variable + value``, so ``literal ^ 1`` is its negation.
"""

import math
import operator
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain, pairwise
from typing import Any, ClassVar

import numpy as np

from pslib.errors import InputError
from pslib.propagation.pool import end_to_end, flat

__all__ = ["OPEN", "AllDifferent", "Constraint"]

#: In place of a value: the variable has none yet.
OPEN: Any = object()
Values = Sequence[int]  # by variable
Arrays = tuple[Any, ...]
Range = tuple[int, int]  # from, to

#: No value or coefficient is this large, either way, so that differences fit in 64 bits.
HUGE = 2**62
RELATIONS = {"<=": operator.le, "==": operator.eq, "!=": operator.ne}


def is_true(literal: int, values: Values) -> bool:
    return values[literal >> 1] == literal & 1


def same_length(*arrays: Sequence[Any]) -> None:
    if len({len(array) for array in arrays}) > 1:
        lengths = " and ".join(str(len(array)) for array in arrays)
        raise InputError(f"its arrays must be of one length, not {lengths}")


class Constraint:
    """Base class of the constraints on integers. A variable may occur in one more than once.

    A subclass is a dataclass with `holds` and a `propagator`. Its ``__post_init__`` may refuse
    arguments with an InputError.

    Attributes
    ----------
    propagator : function or str
        ``post(network, constraints)`` adds the propagators for all the constraints of the class.
        "module.name" stands for one in `pslib.propagation`, to be imported when it is needed.
    relaxation : function or None
        Writes its rows of the linear relaxation, as registered by `rows_of`.
    judges_partly : bool
        Whether `holds` takes `OPEN` values, and then says if the others may still be completed.
    """

    __slots__ = ()
    propagator: ClassVar[Any]
    relaxation: ClassVar[Callable[[Any, Any], None] | None] = None
    judges_partly: ClassVar[bool] = False

    def holds(self, values: Values) -> bool:
        """Say whether the constraint is satisfied. This is its definition.

        Parameters
        ----------
        values : list of int
            The value of every variable of the model.

        Returns
        -------
        bool
        """
        raise NotImplementedError

    def by_value(self) -> Iterable[int]:
        """List the variables from which its propagator removes single values.

        Returns
        -------
        iterable of int
            These are kept as bits where there is room. Other wide ones keep only their bounds.
        """
        return ()

    def limits(self) -> Iterable[tuple[Iterable[int], Range]]:
        """List the ranges in which its propagator takes variables to lie from the start.

        Returns
        -------
        iterable of pairs
            Variables, and the least and largest value to which they are confined.
        """
        return ()

    @staticmethod
    def _arrays(constraints: Sequence[Any]) -> Arrays:
        """For a class of which models have very many: their fields, as its propagator wants."""
        return ()


class Batch(list[Any]):
    """A model's constraints of one class, with all that takes a pass over them."""

    def __init__(self, constraints: Sequence[Constraint]) -> None:
        super().__init__(constraints)
        self.by_value = flat([one.by_value() for one in constraints])
        self.limits = [limit for one in constraints for limit in one.limits()]
        self.arrays = constraints[0]._arrays(constraints)


def batches_of(constraints: Sequence[Constraint]) -> list[Batch]:
    by_class: dict[type, list[Constraint]] = {}
    for one in constraints:
        by_class.setdefault(type(one), []).append(one)
    return list(map(Batch, by_class.values()))


@dataclass(slots=True)
class Linear(Constraint):
    """A weighted sum stands in `relation` to `constant`: always, or exactly when `literal`."""

    coefficients: Sequence[int]
    variables: Sequence[int]
    relation: str
    constant: int
    literal: int | None = None
    arc: bool = False  # a short equation that is to be made arc consistent

    propagator = "linear.post_linear"

    def holds(self, values: Values) -> bool:
        total = sum(map(operator.mul, self.coefficients, map(values.__getitem__, self.variables)))
        wanted = self.literal is None or is_true(self.literal, values)
        return RELATIONS[self.relation](total, self.constant) == wanted

    def by_value(self) -> Iterable[int]:
        if self.relation == "<=" or (self.relation == "==" and self.literal is None):
            return self.variables if self.arc else ()
        return self.variables if len(self.variables) <= 2 else ()

    @staticmethod
    def _arrays(constraints: Sequence["Linear"]) -> Arrays:
        return (
            *end_to_end([one.variables for one in constraints]),
            flat([one.coefficients for one in constraints]),
            np.array([one.relation for one in constraints], "U2"),
            np.array([one.constant for one in constraints], np.int64),
            np.array([-1 if one.literal is None else one.literal for one in constraints]),
            [one for one in constraints if one.arc],
        )


@dataclass(slots=True)
class Member(Constraint):
    """`literal` is true exactly when the variable lies in a range. They ascend, and have gaps."""

    variable: int
    ranges: Sequence[Range]
    literal: int

    propagator = "membership.post_members"

    def holds(self, values: Values) -> bool:
        inside = any(low <= values[self.variable] <= high for low, high in self.ranges)
        return inside == is_true(self.literal, values)

    def by_value(self) -> Iterable[int]:
        return () if HUGE in (-self.ranges[0][0], self.ranges[-1][1]) else (self.variable,)

    @staticmethod
    def _arrays(constraints: Sequence["Member"]) -> Arrays:
        pairs = flat((one.variable, one.literal) for one in constraints).reshape(-1, 2)
        return *pairs.T, *end_to_end([list(chain(*one.ranges)) for one in constraints])


@dataclass(slots=True)
class Clause(Constraint):
    """At least one of the literals is true."""

    literals: Sequence[int]

    propagator = "clauses.post_clauses"

    def holds(self, values: Values) -> bool:
        for literal in self.literals:  # noqa: SIM110 (quicker than `any`, and models have many)
            if values[literal >> 1] == literal & 1:
                return True
        return False

    @staticmethod
    def _arrays(constraints: Sequence["Clause"]) -> Arrays:
        return end_to_end([one.literals for one in constraints])


@dataclass(slots=True)
class Element(Constraint):
    """``result == items[index - first]``."""

    index: int
    items: Sequence[int]
    result: int
    first: int = 1

    propagator, judges_partly = "element.post_elements", True

    def holds(self, values: Values) -> bool:
        index, result = values[self.index], values[self.result]
        if index is OPEN or not 0 <= index - self.first < len(self.items):
            return index is OPEN
        return result is OPEN or values[self.items[index - self.first]] in (result, OPEN)

    def by_value(self) -> Iterable[int]:
        return (self.index,)


@dataclass(slots=True)
class Extremum(Constraint):
    """`result` is the largest of the variables or, with a `sign` of -1, the smallest."""

    variables: Sequence[int]
    result: int
    sign: int

    propagator = "extrema.post_extrema"

    def holds(self, values: Values) -> bool:
        signed = (self.sign * values[variable] for variable in self.variables)
        return max(signed, default=None) == self.sign * values[self.result]


@dataclass(slots=True)
class Operation(Constraint):
    """``result == function(left, right)``, where the function gives None if it has no value."""

    left: int
    right: int
    result: int

    propagator = "arithmetic.post_operations"

    @staticmethod
    def function(left: int, right: int) -> int | None:
        raise NotImplementedError

    def holds(self, values: Values) -> bool:
        return self.function(values[self.left], values[self.right]) == values[self.result]


class Product(Operation):
    @staticmethod
    def function(left: int, right: int) -> int | None:
        return left * right


class Quotient(Operation):
    """Rounded towards zero."""

    @staticmethod
    def function(left: int, right: int) -> int | None:
        return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1) if right else None


class Remainder(Operation):
    """With the sign of `left`."""

    @staticmethod
    def function(left: int, right: int) -> int | None:
        return abs(left) % abs(right) * (-1 if left < 0 else 1) if right else None


class Power(Operation):
    """A negative exponent gives the quotient of 1 and the power."""

    @staticmethod
    def function(left: int, right: int) -> int | None:
        if abs(left) > 1 and abs(right) > math.log2(HUGE):
            return None if right > 0 else 0
        return left**right if right >= 0 else Quotient.function(1, left**-right)


@dataclass(slots=True)
class Absolute(Constraint):
    """``result == abs(variable)``."""

    variable: int
    result: int

    propagator = "arithmetic.post_operations"

    def holds(self, values: Values) -> bool:
        return abs(values[self.variable]) == values[self.result]


@dataclass(slots=True)
class AllDifferent(Constraint):
    """No two of the variables have the same value.

    Parameters
    ----------
    variables : list of int
    strength : "forward", "bounds" or "arc", optional
        By default, the search's option `propagation`.
    """

    variables: Sequence[int]
    strength: str | None = None

    propagator = "alldifferent.post_all_different"

    def holds(self, values: Values) -> bool:
        return len({values[variable] for variable in self.variables}) == len(self.variables)

    def by_value(self) -> Iterable[int]:
        return self.variables


@dataclass(slots=True)
class Table(Constraint):
    """The variables' values are one of the rows."""

    variables: Sequence[int]
    rows: Collection[tuple[int, ...]]

    propagator, judges_partly = "tables.post_listed_tables", True

    def holds(self, values: Values) -> bool:
        own = tuple(values[variable] for variable in self.variables)
        if OPEN not in own:
            return own in self.rows
        given = [(place, value) for place, value in enumerate(own) if value is not OPEN]
        return any(all(row[place] == value for place, value in given) for row in self.rows)

    def by_value(self) -> Iterable[int]:
        return self.variables


@dataclass
class Regular(Constraint):
    """An automaton, with states from 0, accepts the variables' values as a word."""

    variables: Sequence[int]
    transitions: Sequence[tuple[int, int, int]]  # state, value, next state: one for each pair
    start: int
    accepting: Sequence[int]

    propagator, judges_partly = "regular.post_regular", True

    @cached_property
    def _moves(self) -> dict[tuple[int, int], int]:
        return {(state, value): to for state, value, to in self.transitions}

    def holds(self, values: Values) -> bool:
        states, moves = {self.start}, self._moves
        for value in map(values.__getitem__, self.variables):
            if value is OPEN:
                states = {to for state, _, to in self.transitions if state in states}
            else:
                states = {moves[state, value] for state in states if (state, value) in moves}
        return not states.isdisjoint(self.accepting)

    def by_value(self) -> Iterable[int]:
        return self.variables


@dataclass(slots=True)
class Inverse(Constraint):
    """``forward[i] == j`` exactly when ``backward[j] == i``. Each list counts from its `first`."""

    forward: Sequence[int]
    backward: Sequence[int]
    first_forward: int = 1
    first_backward: int = 1

    propagator, judges_partly = "inverse.post_inverses", True

    def holds(self, values: Values) -> bool:
        there = {i: values[v] for i, v in enumerate(self.forward, self.first_forward)}
        back = {j: values[v] for j, v in enumerate(self.backward, self.first_backward)}
        return all(
            j is OPEN or (j in other and other[j] in (i, OPEN))
            for one, other in ((there, back), (back, there))
            for i, j in one.items()
        )

    def by_value(self) -> Iterable[int]:
        return (*self.forward, *self.backward)

    def limits(self) -> Iterable[tuple[Iterable[int], Range]]:
        yield self.forward, (self.first_backward, self.first_backward + len(self.backward) - 1)
        yield self.backward, (self.first_forward, self.first_forward + len(self.forward) - 1)


@dataclass(slots=True)
class Circuit(Constraint):
    """Following the successors, of nodes counted from `first`, makes one round trip of them all."""

    successors: Sequence[int]
    first: int = 1

    propagator, judges_partly = "circuit.post_circuits", True

    def holds(self, values: Values) -> bool:
        following = {node: values[v] for node, v in enumerate(self.successors, self.first)}
        arcs = {node: to for node, to in following.items() if to is not OPEN}
        entered = set(arcs.values())
        if len(entered) < len(arcs) or not entered <= following.keys():
            return False
        for node in [self.first] if len(arcs) == len(following) else arcs.keys() - entered:
            while node in arcs:
                node = arcs.pop(node)
        return not arcs  # any that are left form shorter cycles

    def by_value(self) -> Iterable[int]:
        return self.successors

    def limits(self) -> Iterable[tuple[Iterable[int], Range]]:
        yield self.successors, (self.first, self.first + len(self.successors) - 1)


@dataclass(slots=True)
class Cumulative(Constraint):
    """At no time do the running tasks need more than the capacity. No size is negative."""

    starts: Sequence[int]
    durations: Sequence[int]
    demands: Sequence[int]
    capacity: int

    propagator, judges_partly = "cumulative.post_cumulative", True

    def __post_init__(self) -> None:
        same_length(self.starts, self.durations, self.demands)

    def holds(self, values: Values) -> bool:
        tasks = _placed(values, self.starts, self.durations, self.demands)
        if tasks is None or not self.starts or values[self.capacity] is OPEN:
            return tasks is not None
        # At one time, the tasks that end come first.
        changes = sorted(step for s, d, need in tasks for step in ((s, need), (s + d, -need)))
        loads = accumulate((change for _, change in changes), initial=0)
        return max(loads) <= values[self.capacity]

    def limits(self) -> Iterable[tuple[Iterable[int], Range]]:
        if self.starts:
            yield (*self.durations, *self.demands, self.capacity), (0, HUGE)


@dataclass(slots=True)
class NoOverlap(Constraint):
    """Of each two tasks one ends before the other starts. No duration is negative."""

    starts: Sequence[int]
    durations: Sequence[int]
    strict: bool = False  # otherwise a task of no duration may lie anywhere

    propagator, judges_partly = "no_overlap.post_no_overlap", True

    def __post_init__(self) -> None:
        same_length(self.starts, self.durations)

    def holds(self, values: Values) -> bool:
        tasks = _placed(values, self.starts, self.durations)
        ordered = sorted(task for task in tasks or () if task[1] or self.strict)
        return tasks is not None and all(s + d <= t for (s, d), (t, _) in pairwise(ordered))

    def limits(self) -> Iterable[tuple[Iterable[int], Range]]:
        yield self.durations, (0, HUGE)


def _placed(values: Values, *columns: Sequence[int]) -> list[list[int]] | None:
    """The start and the sizes of each task that has them all. None if any size is negative."""
    tasks = [[values[variable] for variable in task] for task in zip(*columns, strict=True)]
    if any(size is not OPEN and size < 0 for task in tasks for size in task[1:]):
        return None
    return [task for task in tasks if OPEN not in task]
