"""Tabulate the rules that are small enough. Rules on the same variables share a table."""

import math
from collections.abc import Generator, Hashable
from itertools import combinations, compress, product

import numpy as np

from pslib.families.csp.python_constraint.rules import Scoped
from pslib.families.csp.python_constraint.trials import Doubts, trial
from pslib.families.csp.values import Values
from pslib.propagation.tables import Allowed, Tabled

MAX_TUPLES = 10_000
#: The calls spent on all the tables of a problem, the smallest tables first.
MAX_CALLS = 1_000_000
_MAX_BITS = 1 << 22  # of one table, whose values may have wide gaps between their numbers
_MAX_ARITY = 32  # NumPy's arrays have a limited number of dimensions


class Tabulator:
    """`differing` holds the scope of each alldifferent. No test sees a tuple that one forbids."""

    def __init__(self, values: list[Values], differing: list[list[int]], doubts: Doubts) -> None:
        self._values, self._doubts = values, doubts
        self._alldifferents: list[set[int]] = [set() for _ in values]
        for number, scope in enumerate(differing):
            for variable in scope:
                self._alldifferents[variable].add(number)
        self._known: dict[Hashable, tuple[Allowed, list[Scoped]]] = {}  # and what it was made of
        self._slow: set[int] = set()
        self._calls = 0

    def tables(self, rules: list[Scoped]) -> Generator[None, None, dict[frozenset[int], Tabled]]:
        """For each set of variables whose rules could be tabulated, their table."""
        groups: dict[frozenset[int], list[Scoped]] = {}
        for one in rules:
            groups.setdefault(frozenset(one.variables), []).append(one)
        tables: dict[frozenset[int], Tabled] = {}
        for variables in sorted(groups, key=lambda key: _size([self._values[v] for v in key])):
            if table := (yield from self._table(groups[variables])):
                tables[variables] = groups[variables][0].variables, table
            yield
        return tables

    def _table(self, rules: list[Scoped]) -> Generator[None, None, Allowed | None]:
        """Each rule sees only the tuples that the rules before it allow."""
        scope = rules[0].variables
        values = [self._values[variable] for variable in scope]
        if not _fits(values) or any(id(one.rule.test) in self._slow for one in rules):
            return None
        groups = [self._alldifferents[variable] for variable in scope]
        pairs = combinations(range(len(scope)), 2)
        unequal = tuple((i, j) for i, j in pairs if not groups[i].isdisjoint(groups[j]))
        tests = tuple((id(one.rule.test), *map(scope.index, one.scope)) for one in rules)
        if (key := (tuple(values), unequal, tests)) in self._known:
            return self._used_again(*self._known[key], rules)
        if self._calls + _size(values) * len(rules) > MAX_CALLS:
            return None
        numbers = [one.numbers for one in values]
        allowed, axes = np.ones(list(map(len, values)), dtype=bool), np.ix_(*numbers)
        for i, j in unequal:
            allowed &= axes[i] != axes[j]
        for one in rules:
            tuples = compress(product(*(v.objects for v in values)), allowed.ravel().tolist())
            verdicts = yield from trial(one, scope, tuples, self._doubts, may_give_up=True)
            if verdicts is None:
                self._slow.add(id(one.rule.test))
                return None
            allowed[allowed.copy()] = verdicts
            self._calls += len(verdicts)
        self._known[key] = Allowed(numbers, allowed), rules
        return self._known[key][0]

    def _used_again(self, table: Allowed, originals: list[Scoped], rules: list[Scoped]) -> Allowed:
        """The same tests would have raised the same exceptions."""
        for original, one in zip(originals, rules, strict=True):
            if original.rule in self._doubts:
                self._doubts[one.rule] = self._doubts[original.rule]
        return table


def _size(values: list[Values]) -> int:
    return math.prod(map(len, values))


def _fits(values: list[Values]) -> bool:
    size, widths = _size(values), [one.width for one in values]
    bits = math.prod(widths) if len(values) == 2 else size * sum(widths)
    return size <= MAX_TUPLES and bits <= _MAX_BITS and len(values) <= _MAX_ARITY
