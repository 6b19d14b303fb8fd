"""A general problem, whichever way it came in."""

import copy
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from pslib.errors import InputError, shown
from pslib.families.csp import FAMILY
from pslib.families.csp.formulation import Formulation
from pslib.family import Frozen
from pslib.lazy import lazy_names
from pslib.propagation.constraints import Range
from pslib.propagation.integers import common

#: A variable's name, its number in the store, and a value for it.
Given = Iterable[tuple[Hashable, int, Any]]
__getattr__ = lazy_names(__name__)[0]  # older pickles look for `CSP` here


class Solution(dict[Any, Any]):
    """A solution that may become the incumbent, with the store's values that it was made of."""

    def __init__(self, formulation: Formulation, numbers: Sequence[int]) -> None:
        super().__init__(formulation.outputs.solution(numbers))
        self.numbers, self._outputs = numbers, formulation.outputs

    def copy(self) -> dict[Any, Any]:
        return self._outputs.solution(self.numbers)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


def check_names(solution: Any, names: Mapping[Any, Any], what: str) -> None:
    """Raise InputError unless this is a dict with just these keys, each of which is `what`."""
    if not isinstance(solution, Mapping):
        raise InputError(f"a solution is a dict of values by variable, not {shown(solution)}")
    for name in solution.keys() - names.keys():
        raise InputError(f"{shown(name)} is not {what}")
    for name in (name for name in names if name not in solution):
        raise InputError(f"variable {shown(name)} has no value")


class GeneralProblem(Frozen):
    """A `Formulation` as a problem. Each way in has a subclass, which knows the user's own form."""

    family, kind = FAMILY, FAMILY.kind
    holds_code = False
    _formulation: Formulation

    def __init__(self, formulation: Formulation) -> None:
        self._set(_formulation=formulation)

    def formulation(self) -> Formulation:
        """What one search builds its model from."""
        return self._formulation

    @property
    def optimises(self) -> bool:
        return self._formulation.objective is not None

    @property
    def domains(self) -> Mapping[Hashable, Sequence[Any]]:
        """The values of each variable that a solution shows."""
        raise NotImplementedError

    def _by_variable(self, solution: Any) -> Mapping[Hashable, Any]:
        """A solution with the keys of `domains`."""
        return solution

    def _verify(self, solution: Solution) -> None:
        """As `check`, for a solution that the engine made of values from the domains."""
        wrong = self._formulation.integers.violated(solution.numbers)
        if isinstance(wrong, int):
            raise InputError(f"{self._formulation.name(wrong)} cannot be {solution.numbers[wrong]}")
        if wrong is not None:
            raise InputError(f"{wrong!r:.200} does not hold")

    def _numbers(self, answer: Any, formulation: Formulation) -> Sequence[int]:
        """The store's values for a solution, or for a value of each decision. Checks them."""
        raise NotImplementedError

    def _narrowed(self, ranges: Iterable[tuple[int, Range]], optimises: bool) -> "GeneralProblem":
        """The same problem with some variables confined, for a search on the side."""
        whole = self._formulation
        integers = copy.copy(whole.integers)
        integers.domains = integers.domains.copy()
        for variable, ends in ranges:
            integers.restrict(variable, [ends])
        objective = whole.objective if optimises else None
        return GeneralProblem(replace(whole, integers=integers, objective=objective, unbounded={}))

    def _complete(self, given: Given, optimises: bool) -> Any:
        """A `Solution` that agrees with the values given, found by a search for the others."""
        from pslib.solving.run import Search

        fixed = []
        for name, variable, value in given:
            ends = (int(value), int(value)) if isinstance(value, Integral | np.bool_) else (1, 0)
            if not common(self._formulation.integers.domains[variable], [ends]):
                raise InputError(f"{name} cannot be {shown(value)}")
            fixed.append((variable, ends))
        search = Search(self._narrowed(fixed, optimises), "model")
        if search.run().stopped_by == "interrupt":
            raise KeyboardInterrupt
        if (best := search._driver.incumbent.best) is None:
            raise InputError("these values break the model's constraints")
        return best.solution
