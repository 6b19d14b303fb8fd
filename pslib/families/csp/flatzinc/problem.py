"""A model read from FlatZinc or MiniZinc."""

import copy
import hashlib
from collections.abc import Iterator, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from pslib.checks import shown
from pslib.errors import InputError
from pslib.families.csp import FAMILY
from pslib.families.csp.flatzinc.syntax import Shape
from pslib.families.csp.flatzinc.translation import Output, Translation, item_names
from pslib.families.problem import Frozen
from pslib.propagation.constraints import Values
from pslib.propagation.integers import common


class FlatZinc(Frozen):
    """What `pslib.read` makes of a .mzn or .fzn file.

    A solution is a dict of the model's output variables. An array is a list, or a list of lists,
    which counts from 0 whatever its index sets are. The search knows its items as "start[3]",
    with the model's own indices.

    Attributes
    ----------
    decisions : list of str
        The variables that the search branches on.
    index_sets : dict
        For each output, a range for each of its dimensions.
    optimises : bool
    """

    family = FAMILY
    holds_code = False
    _content: Translation

    def __init__(self, content: Translation, name: str) -> None:
        self._set(_content=content, name=name or "model")

    @property
    def optimises(self) -> bool:
        return self._content.objective is not None

    @property
    def decisions(self) -> list[str]:
        return self._content.names[: self._content.decisions]

    @property
    def index_sets(self) -> dict[str, tuple[range, ...]]:
        return {
            name: tuple(range(low, high + 1) for low, high in output.shape)
            for name, output in self._content.outputs.items()
        }

    def check(self, solution: Any) -> None:
        """Raise InputError unless these are the outputs of a solution.

        It searches for values of the variables that a solution does not show.
        """
        self._complete(self._given(solution), optimises=False)

    def objective(self, solution: Any) -> int:
        """The best objective that a solution's values allow."""
        if self._content.objective is None:
            raise InputError("this problem has no objective")
        return self._complete(self._given(solution), optimises=True)[self._content.objective]

    def solution_text(self, solution: Any) -> str:
        return "\n".join(f"{name} = {value}" for name, value in solution.items())

    def fingerprint(self) -> str:
        """SHA-256 of the variables, constraints, objective and search."""
        model, *rest, booleans = self._content
        hasher = hashlib.sha256(repr((model.domains, model.refuted, sorted(booleans))).encode())
        for part in (*rest, *model.constraints):
            hasher.update(repr(part).encode())
        return hasher.hexdigest()

    def __repr__(self) -> str:
        content = self._content
        goal = {1: ", minimise", -1: ", maximise"}[content.sign] * self.optimises
        return self._display(
            f"FlatZinc {self.name!r}: {sum(map(bool, content.names))} variables, "
            f"{content.decisions} decisions, {len(content.model.constraints)} constraints{goal}"
        )

    def _outputs(self, values: Values) -> dict[str, Any]:
        """The solution in which all variables take these values."""
        solution = {}
        for name, (shape, variables, is_bool) in self._content.outputs.items():
            items = [values[variable] for variable in variables]
            solution[name] = _nested(list(map(bool, items)) if is_bool else items, shape)
        return solution

    def _given(self, solution: Any) -> Iterator[tuple[str, int, Any]]:
        """The name, number and value of each of a solution's variables."""
        outputs = self._content.outputs
        if not isinstance(solution, Mapping):
            raise InputError(f"a solution is a dict of values by variable, not {shown(solution)}")
        for name in solution.keys() - outputs.keys():
            raise InputError(f"{shown(name)} is not an output of this model")
        for name, output in outputs.items():
            if name not in solution:
                raise InputError(f"variable {shown(name)} has no value")
            items = _flat(name, solution[name], output)
            yield from zip(item_names(name, output.shape), output.variables, items, strict=True)

    def _complete(self, given: Iterator[tuple[str, int, Any]], optimises: bool) -> Values:
        """The values of all variables in a solution that agrees with those given."""
        from pslib.solving.run import Search

        model = copy.copy(self._content.model)
        model.domains = model.domains.copy()
        for name, variable, value in given:
            is_integer = isinstance(value, Integral | np.bool_)
            if not is_integer or not common(model.domains[variable], [(int(value), int(value))]):
                raise InputError(f"{name} cannot be {shown(value)}")
            model.domains[variable] = [(int(value), int(value))]
        objective = self._content.objective if optimises else None
        narrowed = FlatZinc(self._content._replace(model=model, objective=objective), self.name)
        search = Search(narrowed, "model")
        if search.run().stopped_by == "interrupt":
            raise KeyboardInterrupt
        if (best := search._driver.incumbent.best) is None:
            raise InputError("these values break the model's constraints")
        return best.solution.numbers


def _nested(items: list[Any], shape: Shape) -> Any:
    if len(shape) < 2:
        return items if shape else items[0]
    rows = shape[0][1] - shape[0][0] + 1
    width = len(items) // max(1, rows)
    return [_nested(items[row * width : (row + 1) * width], shape[1:]) for row in range(rows)]


def _flat(name: str, value: Any, output: Output) -> list[Any]:
    items, lengths = [value], [high - low + 1 for low, high in output.shape]
    for length in lengths:
        if any(not isinstance(row, Sequence | np.ndarray) or len(row) != length for row in items):
            raise InputError(f"{name} must be an array of {' × '.join(map(str, lengths))} values")
        items = [item for row in items for item in row]
    return items
