"""Rules that are sums of weights: linear ones, counts, equality, and products as logarithms."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import chain, pairwise

import numpy as np

from pslib.engine.struct import Floats
from pslib.families.csp.python_constraint.rules import Count, Equal, Linear, Product, Rule
from pslib.families.csp.values import Values, are_integers, as_floats, distinct, key_of
from pslib.propagation.sums import Sum

_EXACT_BELOW = 2.0**52
_ROUNDING = 1e-10  # python-constraint rounds to ten places
_LOG_OF_ZERO = -1e6  # below the logarithm of any product of floats


@dataclass(eq=False)
class _Column:
    floats: Floats  # by number
    magnitude: float
    integers: bool


class SumWriter:
    """Adds rules to `sums`, with one array for weights that many of them share."""

    def __init__(self, values: list[Values], sums: list[Sum]) -> None:
        self._values, self._sums = values, sums
        self._column = cache(_column)
        self._scaled = cache(lambda column, factor: column.floats * factor)
        self._logarithms = cache(lambda column, sign: sign * _log(column.floats))

    def write(self, rule: Rule, scope: list[int]) -> bool:
        """Whether sums now say all that the rule does. Any others allow for rounding."""
        values = [self._values[variable] for variable in scope]
        if isinstance(rule, Count):
            return self._count(rule, scope, values)
        if isinstance(rule, Equal):
            return self._equality(scope, values)
        if not isinstance(rule, Linear | Product):
            return False
        columns = list(filter(None, map(self._column, values)))
        if len(columns) < len(scope):
            return False
        if isinstance(rule, Linear):
            return self._linear(rule, scope, columns)
        return self._product(rule, scope, columns)

    def _linear(self, rule: Linear, scope: list[int], columns: list[_Column]) -> bool:
        factors, constants = as_floats(rule.multipliers), as_floats(rule.constants)
        if factors is None or constants is None:
            return False
        multipliers = factors.tolist()
        sizes = [abs(m) * column.magnitude for m, column in zip(multipliers, columns, strict=True)]
        magnitude = sum(sizes) + sum(map(abs, constants.tolist()))
        if magnitude > 1e300:
            return False
        whole = are_integers(rule.multipliers + rule.constants) and all(c.integers for c in columns)
        relative_error = 1e-15 * (len(scope) + 100)
        slack = 0 if whole and magnitude < _EXACT_BELOW else _ROUNDING + magnitude * relative_error
        weights = list(map(self._scaled, columns, multipliers))
        return self._add(scope, weights, rule.relation, -float(constants.sum()), slack)

    def _product(self, rule: Product, scope: list[int], columns: list[_Column]) -> bool:
        floats = [column.floats for column in columns]
        bounds = floats[-1] if rule.bound is None else as_floats([rule.bound])
        if bounds is None or bounds.min() <= 1e3 * _ROUNDING or min(map(np.min, floats)) < 0:
            return False
        extent = sum(np.abs(np.log(row[row > 0])).max(initial=0) for row in floats)
        if extent > 700 and not all(column.integers for column in columns):
            return False  # the floats' product may overflow or underflow
        signs = [1] * (len(scope) - 1) + [-1 if rule.bound is None else 1]
        bound = 0.0 if rule.bound is None else math.log(bounds[0])
        slack = _ROUNDING / bounds.min() + len(scope) * (1e-8 + extent * 1e-12)
        weights = list(map(self._logarithms, columns, signs))
        return self._add(scope, weights, rule.relation, bound, slack)

    def _count(self, rule: Count, scope: list[int], values: list[Values]) -> bool:
        try:
            rows = {one: one.spread(list(map(rule.counts, one.objects))) for one in set(values)}
            bound = float(rule.bound)
        except Exception:  # the rule's own test raises it again, if a solution depends on it
            return False
        return self._add(scope, [rows[one] for one in values], rule.relation, bound, 0)

    def _equality(self, scope: list[int], values: list[Values]) -> bool:
        """Number the values in common, and make the difference of each two neighbours zero."""
        different = dict.fromkeys(values)
        union = distinct(chain.from_iterable(one.objects for one in different))
        common = {key_of(value): number for number, value in enumerate(union)}
        rows = {one: one.spread([common[key_of(v)] for v in one.objects]) for one in different}
        negated = {one: -row for one, row in rows.items()}
        for (x, first), (y, second) in pairwise(zip(scope, values, strict=True)):
            self._add([x, y], [rows[first], negated[second]], "==", 0, 0)
        return True

    def _add(
        self, scope: list[int], weights: list[Floats], relation: str, bound: float, slack: float
    ) -> bool:
        """Without slack the sum is exact and whole, so a strict relation moves the bound by one."""
        merged: dict[int, Floats] = {}
        for variable, row in zip(scope, weights, strict=True):
            merged[variable] = merged[variable] + row if variable in merged else row
        room = slack or -(relation in ("<", ">"))
        low = -math.inf if "<" in relation else bound - room
        high = math.inf if ">" in relation else bound + room
        self._sums.append(Sum(list(merged), list(merged.values()), low, high))
        return not slack


def _column(values: Values) -> _Column | None:
    floats = as_floats(values.objects)
    if floats is None:
        return None
    return _Column(values.spread(floats), float(np.abs(floats).max()), are_integers(values.objects))


def _log(numbers: Floats) -> Floats:
    return np.log(numbers, where=numbers > 0, out=np.full(len(numbers), _LOG_OF_ZERO))
