"""A model of integer variables and constraints, written down before there is a store."""

from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from math import gcd
from typing import Any

import numpy as np

from pslib.engine.struct import Ints
from pslib.errors import InputError
from pslib.propagation import constraints as kinds
from pslib.propagation.constraints import HUGE, RELATIONS, Constraint, Range, Values, batches_of

#: A variable without bounds gets these, either way. Sums of hundreds of them fit in 64 bits.
UNBOUNDED = 2**53 - 1
_MOST_TERMS, _SUBTOTAL_TERMS = 4096, 4


def ranges_of(values: Iterable[int]) -> list[Range]:
    """Integers as ascending ranges with gaps between them."""
    ranges: list[Range] = []
    for value in sorted(set(values)):
        follows = bool(ranges) and ranges[-1][1] == value - 1
        ranges.append((ranges.pop()[0] if follows else value, value))
    return ranges


def common(some: Sequence[Range], others: Sequence[Range]) -> list[Range]:
    """The intersection of two lists of ranges."""
    both, i, j = [], 0, 0
    while i < len(some) and j < len(others):
        low, high = max(some[i][0], others[j][0]), min(some[i][1], others[j][1])
        if low <= high:
            both.append((low, high))
        i, j = (i + 1, j) if some[i][1] < others[j][1] else (i, j + 1)
    return both


def ends_of(domains: Sequence[Sequence[Range]]) -> tuple[Ints, Ints, list[int]]:
    """The least and the largest value of each, and which have holes."""
    low = np.array([ranges[0][0] for ranges in domains], np.int64)
    high = np.array([ranges[-1][1] for ranges in domains], np.int64)
    return low, high, [variable for variable, ranges in enumerate(domains) if len(ranges) > 1]


class IntegerModel:
    """Variables are numbered in the order of their creation.

    `linear`, `member`, `clause` and `element` simplify what they are given into the form that its
    propagator needs. Any other constraint goes to `add`.
    """

    def __init__(self) -> None:
        self.domains: list[Sequence[Range]] = []
        self.constraints: list[Constraint] = []
        #: Whether simplifying has shown that there is no solution.
        self.refuted = False
        self._constants: dict[int, int] = {}

    def variable(self, ranges: Sequence[Range] = ((-UNBOUNDED, UNBOUNDED),)) -> int:
        """Add a variable.

        Parameters
        ----------
        ranges : list of pairs
            The first and last value of each, ascending and with gaps between them. By default, up
            to 2^53 either way.

        Returns
        -------
        int
            Its number.
        """
        if not ranges or ranges[0][0] > ranges[0][1]:
            self.refuted, ranges = True, [(0, 0)]
        _check_size(ranges[0][0], ranges[-1][1])
        self.domains.append(ranges)
        return len(self.domains) - 1

    def boolean(self) -> int:
        """Add a 0/1 variable.

        Returns
        -------
        int
            The literal that says it is 1. The variable is ``literal >> 1``.
        """
        return 2 * self.variable([(0, 1)]) + 1

    def constant(self, value: int) -> int:
        """Find or add a variable that is fixed to a value.

        Parameters
        ----------
        value : int

        Returns
        -------
        int
            Its number.
        """
        if value not in self._constants:
            self._constants[value] = self.variable([(value, value)])
        return self._constants[value]

    @property
    def true(self) -> int:
        """A literal that holds."""
        return 2 * self.constant(1) + 1

    def value(self, variable: int) -> int | None:
        """Give the value of a fixed variable.

        Parameters
        ----------
        variable : int

        Returns
        -------
        int or None
            None unless it is fixed.
        """
        ranges = self.domains[variable]
        return ranges[0][0] if ranges[0][0] == ranges[-1][1] else None

    def truth(self, literal: int) -> bool | None:
        """Say whether a literal is known to hold.

        Parameters
        ----------
        literal : int

        Returns
        -------
        bool or None
            None unless its variable is fixed.
        """
        value = self.value(literal >> 1)
        return None if value is None else value == literal & 1

    def restrict(self, variable: int, ranges: Sequence[Range]) -> None:
        """Confine a variable to some ranges. If that leaves nothing, the model is `refuted`.

        Parameters
        ----------
        variable : int
        ranges : list of pairs
            The first and last value of each, ascending and with gaps between them.
        """
        if left := common(self.domains[variable], ranges):
            self.domains[variable] = left
        else:
            self.refuted = True

    def add(self, constraint: Constraint) -> None:
        """Add a constraint as it is. It must not be changed afterwards.

        Parameters
        ----------
        constraint : pslib.propagation.constraints.Constraint
        """
        self.constraints.append(constraint)

    def clause(self, literals: Iterable[int]) -> None:
        """Require that one of the literals is true.

        Parameters
        ----------
        literals : iterable of int
        """
        left: dict[int, None] = {}
        for literal in literals:
            truth = self.truth(literal)
            if truth or literal ^ 1 in left:
                return
            if truth is None:
                left[literal] = None
        if len(left) > 1:
            self.add(kinds.Clause(list(left)))
        elif left:
            (literal,) = left
            self.restrict(literal >> 1, [(literal & 1, literal & 1)])
        else:
            self.refuted = True

    def member(self, variable: int, ranges: Sequence[Range], literal: int | None = None) -> None:
        """Require that a variable lies in some ranges.

        Parameters
        ----------
        variable : int
        ranges : list of pairs
            The first and last value of each, ascending and with gaps between them.
        literal : int, optional
            If given, it is true exactly when the condition holds, which then need not.
        """
        ranges, domain = common(ranges, [(-HUGE, HUGE)]), self.domains[variable]
        truth, inside = True if literal is None else self.truth(literal), common(domain, ranges)
        if truth is not None:
            self.restrict(variable, ranges if truth else _complement(ranges))
        elif literal is not None and (not inside or inside == list(domain)):
            self.clause([literal ^ (not inside)])
        elif literal is not None and domain[0][0] == 0 and domain[-1][1] == 1:
            same = 2 * variable + inside[0][0]
            self.clause([same, literal ^ 1])
            self.clause([same ^ 1, literal])
        elif literal is not None:
            self.add(kinds.Member(variable, inside if size_of(inside) == 1 else ranges, literal))

    def linear(
        self,
        terms: Iterable[tuple[int, int]],
        relation: str,
        constant: int,
        literal: int | None = None,
        arc: bool = False,
    ) -> None:
        """Compare a weighted sum with a constant.

        Parameters
        ----------
        terms : iterable of pairs
            A coefficient and a variable.
        relation : "<=", "==" or "!="
        constant : int
        literal : int, optional
            If given, it is true exactly when the condition holds, which then need not.
        arc : bool
            Make an equation of two or three variables arc consistent. Otherwise only bounds move.
        """
        merged: dict[int, int] = {}
        for coefficient, variable in terms:
            value = self.value(variable)
            if value is None or abs(coefficient * value) > UNBOUNDED:
                merged[variable] = merged.get(variable, 0) + coefficient
            else:
                constant -= coefficient * value
        merged = {variable: factor for variable, factor in merged.items() if factor}
        if literal is not None and self.truth(literal):
            literal = None
        if not merged or (relation != "<=" and constant % gcd(*merged.values())):
            holds = RELATIONS[relation](0, constant)
            self.clause([(self.true if literal is None else literal) ^ (not holds)])
        elif len(merged) == 1:
            ((variable, factor),) = merged.items()
            if relation == "!=":
                literal = (self.true if literal is None else literal) ^ 1
            self.member(variable, _solved(factor, relation, constant), literal)
        else:
            _check_size(constant, *merged.values())
            if len(merged) > _MOST_TERMS:
                merged = self._in_subtotals(merged)
            arc = arc and relation == "==" and literal is None and len(merged) <= 3
            factors = list(merged.values())
            self.add(kinds.Linear(factors, list(merged), relation, constant, literal, arc))

    def _in_subtotals(self, terms: dict[int, int]) -> dict[int, int]:
        """The same sum as a tree of short ones, so that a change to one term visits few others."""
        pending = deque(terms.items())
        while len(pending) > _SUBTOTAL_TERMS:
            part = [pending.popleft() for _ in range(_SUBTOTAL_TERMS)]
            ends = [(f * self.domains[v][0][0], f * self.domains[v][-1][1]) for v, f in part]
            low, high = sum(map(min, ends)), sum(map(max, ends))
            if max(-low, high) > UNBOUNDED:
                return dict([*part, *pending])
            total = self.variable([(low, high)])
            variables, factors = zip(*part, (total, -1), strict=True)
            self.add(kinds.Linear(list(factors), list(variables), "==", 0))
            pending.append((total, 1))
        return dict(pending)

    def element(self, index: int, items: Sequence[int], result: int, first: int = 1) -> None:
        """Require that ``result == items[index - first]``.

        Parameters
        ----------
        index, result : int
            Variables.
        items : list of int
            Variables too: see `constant`.
        first : int
            The index of the first item.
        """
        self.restrict(index, [(first, first + len(items) - 1)] if items else [])
        self.add(kinds.Element(index, items, result, first))

    def _once(self, function: Callable[..., Any], items: list[Any], *more: Any) -> Any:
        """A function of its `domains` or `constraints`, which all searches of the model share.

        The result is kept for as long as the list holds the same items, and must not be changed.
        """
        known, key = vars(self).setdefault("_known", {}), (function, *more)
        if key not in known or known[key][0] != items:
            known[key] = items.copy(), function(items, *more)
        return known[key][1]

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle goes without what `_once` has kept."""
        return {**vars(self), "_known": {}}

    def apply_limits(self) -> None:
        """Confine variables to the ranges in which their constraints' propagators need them."""
        batches = self._once(batches_of, self.constraints)
        for variables, (low, high) in chain.from_iterable(batch.limits for batch in batches):
            for variable in variables:
                if self.domains[variable][0][0] < low or self.domains[variable][-1][1] > high:
                    self.restrict(variable, [(low, high)])

    def violated(self, values: Values) -> int | Constraint | None:
        """Check a value for every variable.

        Parameters
        ----------
        values : list of int

        Returns
        -------
        int, Constraint or None
            A variable whose value is outside its domain, or a constraint that does not hold.
        """
        for variable, (ranges, value) in enumerate(zip(self.domains, values, strict=True)):
            low, high = ranges[bisect_right(ranges, (value, HUGE)) - 1]
            if not low <= value <= high:
                return variable
        return next((one for one in self.constraints if not one.holds(values)), None)


def _solved(factor: int, relation: str, constant: int) -> list[Range]:
    """The x for which factor × x is at most the constant or, for another relation, equal to it."""
    if relation == "<=":
        return [(-HUGE, constant // factor) if factor > 0 else (-(constant // -factor), HUGE)]
    return [] if constant % factor else [(constant // factor, constant // factor)]


def _complement(ranges: Sequence[Range]) -> list[Range]:
    lows = [-HUGE] + [high + 1 for _, high in ranges]
    highs = [low - 1 for low, _ in ranges] + [HUGE]
    return [(low, high) for low, high in zip(lows, highs, strict=True) if low <= high]


def size_of(ranges: Sequence[Range]) -> int:
    return sum(high - low + 1 for low, high in ranges)


def _check_size(*numbers: int) -> None:
    if abs(largest := max(numbers, key=abs)) >= HUGE:
        raise InputError(f"{largest} is too large: integers must stay below 2^62 either way")
