"""The objective of a general problem: one variable, a sum of costs, or any function."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from pslib.errors import InputError, plain, shown


@dataclass(frozen=True, eq=False)
class Objective:
    """The sum of `constant` and `terms`, unless `function` or `variable` is given."""

    sign: int  # 1 to minimise, -1 to maximise
    terms: dict[Hashable, Any]  # a coefficient, a dict of costs or a function, by variable
    constant: Any = 0
    function: Callable[[dict[Hashable, Any]], Any] | None = None  # of the solution
    variable: int | None = None  # in the store

    def cost(self, variable: Hashable, value: Any) -> Any:
        """What one variable's value adds to the objective."""
        term = self.terms[variable]
        if isinstance(term, Mapping):
            try:
                cost = term[value]
            except (KeyError, TypeError):  # or it cannot be a key
                raise InputError(f"the objective has no cost for {_at(variable, value)}") from None
        elif callable(term):
            cost = term(value)
        else:
            cost = term * plain(value) if is_number(value) else value
        if not is_number(cost) or not abs(cost) < 1e300:
            where = _at(variable, value)
            raise InputError(f"the objective needs a finite number for {where}, not {shown(cost)}")
        return plain(cost)

    def __call__(self, solution: Any) -> Any:
        if self.variable is not None:
            return solution.numbers[self.variable]
        if self.function is None:
            return self.constant + sum(self.cost(name, solution[name]) for name in self.terms)
        result = self.function(dict(solution))
        if not is_number(result) or result != result:
            raise InputError(f"the objective must return a number, not {shown(result)}")
        return plain(result) + 0  # True becomes 1


def is_number(value: Any) -> bool:
    return type(value) in (int, float) or isinstance(value, Real | np.bool_)


def _at(variable: Hashable, value: Any) -> str:
    return f"{shown(variable)} = {shown(value)}"
