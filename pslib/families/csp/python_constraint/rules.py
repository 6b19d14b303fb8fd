"""The constraints of a `CSP`: each a plain test, and what the engine may know of its form."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Scope = tuple[Hashable, ...]


@dataclass(frozen=True, eq=False)
class Rule:
    """``test(*values)`` decides the rule, from the values of `scope`, which may repeat a name."""

    scope: Scope
    test: Callable[..., Any]

    def holds(self, solution: Mapping[Hashable, Any]) -> bool:
        return bool(self.test(*[solution[variable] for variable in self.scope]))


class Different(Rule):
    """No two values are equal."""


class Equal(Rule):
    """All values are equal."""


@dataclass(frozen=True, eq=False)
class Linear(Rule):
    """``sum(multiplier * value) + sum(constants)`` stands in `relation` to 0, up to rounding."""

    multipliers: tuple[Any, ...]
    constants: tuple[Any, ...]
    relation: str


@dataclass(frozen=True, eq=False)
class Product(Rule):
    """The product stands in `relation` to `bound` or, if that is None, to the last variable."""

    bound: Any
    relation: str


@dataclass(frozen=True, eq=False)
class Count(Rule):
    """The number of values that `counts` accepts stands in `relation` to `bound`."""

    counts: Callable[[Any], bool]
    bound: Any
    relation: str


@dataclass(frozen=True, eq=False)
class Custom(Rule):
    """A user's Constraint object, which also judges partial assignments and forward checks."""

    constraint: Any
    variables: Any  # the scope as the user gave it
    domains: Mapping[Hashable, Any]  # `Domain` objects, of the classes that the user gave


@dataclass(frozen=True, eq=False)
class Global(Rule):
    """An object of `pslib.constraints`, or of a user's class whose propagator `post` adds."""

    constraint: Any
    post: Callable[..., None] | None

    def integers(self, scope: Sequence[Any]) -> Sequence[Any]:
        """The variables whose values its propagator takes as integers."""
        return scope if self.post else scope[self.constraint._integers]


class Scoped:
    """A rule with the numbers of its variables: `scope` has any repeats, `variables` none."""

    def __init__(self, rule: Rule, scope: list[int]) -> None:
        self.rule, self.scope, self.variables = rule, scope, list(dict.fromkeys(scope))

    def test_on(self, variables: list[int]) -> Callable[..., Any]:
        """The rule's test, taking one value for each of `variables`, in that order."""
        if self.scope == variables:
            return self.rule.test
        position = {variable: place for place, variable in enumerate(variables)}
        test, places = self.rule.test, [position[variable] for variable in self.scope]
        return lambda *values: test(*[values[place] for place in places])
