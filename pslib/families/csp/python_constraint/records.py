"""Write a CSP's variables, and its rules that have propagators on integers, as an IntegerModel."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count
from math import gcd
from typing import Any

from pslib import constraints as classes
from pslib.families.csp.python_constraint.rules import Global, Linear, Rule
from pslib.families.csp.values import Values, are_integers
from pslib.propagation import constraints as kinds
from pslib.propagation.integers import UNBOUNDED, IntegerModel, ranges_of
from pslib.propagation.network import Network
from pslib.propagation.sums import MOST_PAIRS


def compared(rule: Global, scope: list[int]) -> list[int]:
    """The variables among which a global constraint needs equal values to have equal numbers."""
    source = None if rule.post else rule.constraint
    if isinstance(source, classes.Element) and source._items is None:
        return scope[1:]
    return scope if isinstance(source, classes.Regular) else []


@dataclass(slots=True)
class _Registered(kinds.Constraint):
    """A user's constraint with a propagator of their own."""

    rule: Global
    variables: list[int]

    def holds(self, values: kinds.Values) -> bool:
        return bool(self.rule.test(*[values[variable] for variable in self.variables]))

    def by_value(self) -> list[int]:
        return self.variables

    @staticmethod
    def propagator(network: Network, constraints: Sequence["_Registered"]) -> None:
        for one in constraints:
            assert one.rule.post is not None
            one.rule.post(network, one.rule.constraint, one.variables)


class RecordWriter:
    """The model's first variables are the CSP's, and hold the numbers of their values."""

    def __init__(self, values: list[Values]) -> None:
        self.model, self._values = IntegerModel(), values
        for one in values:
            self.model.variable(one.ranges)
        # Constraints on variables with the same values share these.
        self._rows, self._automaton = cache(_numbered_rows), cache(_numbered_automaton)
        self._integer = cache(self._twin)

    def write(self, rule: Rule, scope: list[int]) -> bool:
        """False if the rule is left to other propagators."""
        if self.model.refuted:  # a domain may be empty
            return True
        if isinstance(rule, Global):
            self._write_global(rule, scope)
            return True
        # A rule on one variable filters its values before any function of the user's sees them.
        return isinstance(rule, Linear) and len(set(scope)) > 1 and self._write_linear(rule, scope)

    def _write_linear(self, rule: Linear, scope: list[int]) -> bool:
        values = [self._values[variable] for variable in scope]
        shifts = [one.shift for one in values if one.shift is not None]
        if len(shifts) < len(scope) or not are_integers(rule.multipliers + rule.constants):
            return False
        sign = -1 if ">" in rule.relation else 1
        factors = [sign * int(multiplier) for multiplier in rule.multipliers]
        rest = sign * sum(map(int, rule.constants)) + sum(map(int.__mul__, factors, shifts))
        is_divisible = rule.relation == "==" and rest % (gcd(*factors) or 1) == 0
        if is_divisible and max(map(len, values)) ** 2 <= MOST_PAIRS:
            return False  # the sum over weights is arc consistent on its last two terms
        if abs(rest) + sum(map(abs, factors)) * max(one.width for one in values) > UNBOUNDED:
            return False
        relation, is_strict = "==" if rule.relation == "==" else "<=", rule.relation in ("<", ">")
        self.model.linear(zip(factors, scope, strict=True), relation, -rest - is_strict)
        return True

    def _write_global(self, rule: Global, scope: list[int]) -> None:
        source, model = rule.constraint, self.model
        if rule.post is not None:
            return model.add(_Registered(rule, list(map(self._integer, scope))))
        values = tuple(self._values[variable] for variable in scope)
        if isinstance(source, classes.Regular):
            model.add(kinds.Regular(scope, *self._automaton(source, frozenset(values))))
        elif isinstance(source, classes.Element) and source._items is None:
            model.element(self._integer(scope[0]), scope[1:-1], scope[-1], source._first)
        elif isinstance(source, classes.Table | classes.Element):
            model.add(kinds.Table(scope, self._rows(source, values)))
        else:
            model.add(source._laid_out(list(map(self._integer, scope)), model.constant))

    def _twin(self, variable: int) -> int:
        """A variable in which this one's values stand for themselves."""
        values, model = self._values[variable], self.model
        if values.shift == 0:
            return variable
        integers = list(map(int, values.objects))
        twin = model.variable(ranges_of(integers))
        if values.shift is None:
            pairs = zip(values.numbers.tolist(), integers, strict=True)
            model.add(kinds.Table([variable, twin], list(pairs)))
        else:
            model.linear([(1, twin), (-1, variable)], "==", values.shift, arc=True)
        return twin


def _numbered_rows(source: Any, values: tuple[Values, ...]) -> list[tuple[Any, ...]]:
    """The rows of a Table, or of an Element's constants, that lie within the domains."""
    rows = source._laid_out([], None).rows
    columns = zip(values, zip(*rows, strict=True), strict=False)
    numbered = zip(*(map(one.number_of.get, column) for one, column in columns), strict=True)
    return [row for row in numbered if None not in row]


def _numbered_automaton(source: Any, values: frozenset[Values]) -> tuple[Any, int, list[int]]:
    """Its transitions, start and accepting states.

    States are numbered as they come, in which neighbours tend to be near each other.
    """
    number_of = {key: number for one in values for key, number in one.number_of.items()}
    steps = source._laid_out([], None).transitions
    named = [source._start, *(end for state, _, to in steps for end in (state, to))]
    states = dict(zip(dict.fromkeys(named), count()))
    transitions = [(states[a], number_of[v], states[b]) for a, v, b in steps if v in number_of]
    return transitions, 0, [states[state] for state in source._accepting if state in states]
