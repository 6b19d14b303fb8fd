"""Constraints on integers as plain data, each with its plain predicate.

Variables are numbers in a store, and a constant is a fixed variable. A *literal* says that a
0/1 variable has one of its values: ``2 * variable + value``, so ``literal ^ 1`` is its negation.
`pslib.propagation.posting` names the propagator of each.
"""

import math
import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations

Values = Sequence[int]  # by variable
Range = tuple[int, int]  # from, to

#: No value or coefficient is this large, either way, so that differences fit in 64 bits.
HUGE = 2**62
RELATIONS = {"<=": operator.le, "==": operator.eq, "!=": operator.ne}


def is_true(literal: int, values: Values) -> bool:
    return values[literal >> 1] == literal & 1


class Constraint:
    """Base class. A variable may occur in a constraint more than once."""

    __slots__ = ()

    def holds(self, values: Values) -> bool:
        raise NotImplementedError

    def by_value(self) -> Iterable[int]:
        """The variables from which it removes single values, and which are better kept as bits."""
        return ()

    def limits(self) -> Iterable[tuple[Iterable[int], Range]]:
        """Variables, and the range in which its propagator takes them to lie from the start."""
        return ()


@dataclass(slots=True)
class Linear(Constraint):
    """A weighted sum stands in `relation` to `constant`: always, or exactly when `literal`."""

    coefficients: Sequence[int]
    variables: Sequence[int]
    relation: str
    constant: int
    literal: int | None = None
    arc: bool = False  # a short equation that is to be made arc consistent

    def holds(self, values: Values) -> bool:
        total = sum(map(operator.mul, self.coefficients, map(values.__getitem__, self.variables)))
        wanted = self.literal is None or is_true(self.literal, values)
        return RELATIONS[self.relation](total, self.constant) == wanted

    def by_value(self) -> Iterable[int]:
        is_difference = self.relation == "!=" or (
            self.literal is not None and self.relation == "=="
        )
        return self.variables if self.arc or (is_difference and len(self.variables) <= 2) else ()


@dataclass(slots=True)
class Member(Constraint):
    """`literal` is true exactly when the variable lies in a range. They ascend, and have gaps."""

    variable: int
    ranges: Sequence[Range]
    literal: int

    def holds(self, values: Values) -> bool:
        inside = any(low <= values[self.variable] <= high for low, high in self.ranges)
        return inside == is_true(self.literal, values)

    def by_value(self) -> Iterable[int]:
        return () if any(HUGE in map(abs, ends) for ends in self.ranges) else (self.variable,)


@dataclass(slots=True)
class Clause(Constraint):
    literals: Sequence[int]

    def holds(self, values: Values) -> bool:
        for literal in self.literals:  # noqa: SIM110 (quicker than `any`, and models have many)
            if values[literal >> 1] == literal & 1:
                return True
        return False


@dataclass(slots=True)
class Element(Constraint):
    """``result == items[index - first]``."""

    index: int
    items: Sequence[int]
    result: int
    first: int = 1

    def holds(self, values: Values) -> bool:
        place = values[self.index] - self.first
        return 0 <= place < len(self.items) and values[self.items[place]] == values[self.result]

    def by_value(self) -> Iterable[int]:
        return (self.index,)


@dataclass(slots=True)
class Extremum(Constraint):
    """`result` is the largest of the variables or, with a `sign` of -1, the smallest."""

    variables: Sequence[int]
    result: int
    sign: int

    def holds(self, values: Values) -> bool:
        signed = (self.sign * values[variable] for variable in self.variables)
        return max(signed, default=None) == self.sign * values[self.result]


@dataclass(slots=True)
class Operation(Constraint):
    """``result == function(left, right)``, where the function gives None if it has no value."""

    left: int
    right: int
    result: int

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
    variable: int
    result: int

    def holds(self, values: Values) -> bool:
        return abs(values[self.variable]) == values[self.result]


@dataclass(slots=True)
class AllDifferent(Constraint):
    variables: Sequence[int]
    strength: str | None = None  # None: the search's option `propagation`

    def holds(self, values: Values) -> bool:
        return len({values[variable] for variable in self.variables}) == len(self.variables)

    def by_value(self) -> Iterable[int]:
        return self.variables


@dataclass(slots=True)
class Table(Constraint):
    """The variables' values are one of the rows."""

    variables: Sequence[int]
    rows: Sequence[tuple[int, ...]]

    def holds(self, values: Values) -> bool:
        return tuple(values[variable] for variable in self.variables) in self.rows

    def by_value(self) -> Iterable[int]:
        return self.variables


@dataclass(slots=True)
class Regular(Constraint):
    """An automaton, with states from 0, accepts the variables' values as a word."""

    variables: Sequence[int]
    transitions: Sequence[tuple[int, int, int]]  # state, value, next state: one for each pair
    start: int
    accepting: Sequence[int]

    def holds(self, values: Values) -> bool:
        following = {(state, value): to for state, value, to in self.transitions}
        state = self.start
        for variable in self.variables:
            state = following.get((state, values[variable]), -1)
        return state in self.accepting

    def by_value(self) -> Iterable[int]:
        return self.variables


@dataclass(slots=True)
class Inverse(Constraint):
    """``forward[i] == j`` exactly when ``backward[j] == i``. Each list counts from its `first`."""

    forward: Sequence[int]
    backward: Sequence[int]
    first_forward: int = 1
    first_backward: int = 1

    def holds(self, values: Values) -> bool:
        there = {(i, values[v]) for i, v in enumerate(self.forward, self.first_forward)}
        return there == {(values[v], j) for j, v in enumerate(self.backward, self.first_backward)}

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

    def holds(self, values: Values) -> bool:
        following = {node: values[v] for node, v in enumerate(self.successors, self.first)}
        node = self.first
        while node in following:
            node = following.pop(node)
        return not following and node == self.first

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

    def holds(self, values: Values) -> bool:
        columns = self.starts, self.durations, self.demands
        tasks = [[values[v] for v in task] for task in zip(*columns, strict=True)]
        loads = [sum(need for s, d, need in tasks if s <= now < s + d) for now, _, _ in tasks]
        sizes = [size for task in tasks for size in task[1:]]
        return min(sizes, default=0) >= 0 and max(loads, default=-HUGE) <= values[self.capacity]

    def limits(self) -> Iterable[tuple[Iterable[int], Range]]:
        if self.starts:
            yield (*self.durations, *self.demands, self.capacity), (0, HUGE)


@dataclass(slots=True)
class NoOverlap(Constraint):
    """Of each two tasks one ends before the other starts. No duration is negative."""

    starts: Sequence[int]
    durations: Sequence[int]
    strict: bool = False  # otherwise a task of no duration may lie anywhere

    def holds(self, values: Values) -> bool:
        tasks = [(values[s], values[d]) for s, d in zip(self.starts, self.durations, strict=True)]
        pairs = combinations([task for task in tasks if task[1] or self.strict], 2)
        apart = all(s + d <= t or t + e <= s for (s, d), (t, e) in pairs)
        return apart and all(duration >= 0 for _, duration in tasks)

    def limits(self) -> Iterable[tuple[Iterable[int], Range]]:
        yield self.durations, (0, HUGE)
