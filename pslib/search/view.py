"""The node in hand, as users' heuristics, variable orders and sub-problem solvers see it."""

import math
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from pslib.engine.store import is_interval
from pslib.errors import InputError
from pslib.search.model import Model
from pslib.search.node import Node

__all__ = ["NodeView"]


class NodeView:
    """A read-only view that follows the search: what it returns are copies, safe to keep.

    pslib makes it, and hands it to a user's function. Variables and values are the user's own.

    Parameters
    ----------
    model : Model
        The model being searched.
    node : Node
        The engine's node in hand.
    """

    def __init__(self, model: Model, node: Node) -> None:
        self._model, self._node = model, node
        self._incumbent: float | None = None
        #: What it has built since the engine last ran.
        self._built: dict[int | str, Any] = {}

    def _once(self, key: int | str, build: Callable[[Any], Any]) -> Any:
        if key not in self._built:
            self._built[key] = build(key)
        return self._built[key]

    @property
    def problem(self) -> Any:
        """The problem being solved."""
        return self._model.problem

    @cached_property
    def _variables(self) -> list[Hashable]:
        return [self._model.variable(index) for index in range(self._model.decisions)]

    @cached_property
    def _indices(self) -> dict[Hashable, int]:
        return {variable: index for index, variable in enumerate(self._variables)}

    def domain(self, variable: Hashable) -> Sequence[Any]:
        """The values left to a variable.

        Parameters
        ----------
        variable : Hashable
            As the problem names it.

        Returns
        -------
        Sequence[Any]
            Ascending: a tuple, or a range if they are very many.

        Raises
        ------
        InputError
            If the search has no such variable.
        """
        if variable not in self._indices:
            raise InputError(f"{variable!r} is not a variable of this search")
        return self._once(self._indices[variable], self._domain)

    def _domain(self, index: int) -> Sequence[Any]:
        store, most = self._node.store, self._model.most_listed
        if most and store.sizes[index] > most and is_interval(store, index):
            return range(store.low[index], store.high[index] + 1)
        return tuple(self._model.value(index, value) for value in self._node.store.values(index))

    @property
    def domains(self) -> dict[Hashable, Sequence[Any]]:
        """Each variable's `domain`."""
        return self._once("domains", lambda _: {x: self.domain(x) for x in self._variables}).copy()

    @property
    def fixed(self) -> dict[Hashable, Any]:
        """The variables with one value left, and that value."""
        return self._once("fixed", self._fixed).copy()

    def _fixed(self, _: str) -> dict[Hashable, Any]:
        indices = np.flatnonzero(self._sizes == 1).tolist()
        return {self._variables[index]: self._domain(index)[0] for index in indices}

    @property
    def candidates(self) -> list[Hashable]:
        """The variables that search may branch on here."""
        return [self._variables[index] for index in self._candidates()]

    def _candidates(self) -> list[int]:
        unbranched = self._node.branched_in[: self._model.decisions] < self._node.round
        return np.flatnonzero((self._sizes > 1) & unbranched).tolist()

    @property
    def _sizes(self) -> np.ndarray:
        return self._node.store.sizes[: self._model.decisions]

    @property
    def depth(self) -> int:
        """The number of branchings above this node, so 0 at the root."""
        return self._node.depth

    @property
    def discrepancy(self) -> int:
        """The sum of the discrepancies of the branchings above this node."""
        return self._node.discrepancy

    @property
    def bound(self) -> float | None:
        """No solution below this node has a better objective. None if nothing is known."""
        bound = self._node.store.bound
        return self._model.sign * bound if math.isfinite(bound) else None

    @property
    def incumbent(self) -> float | None:
        """The best objective found so far, or None."""
        return self._incumbent

    def __repr__(self) -> str:
        return f"<node at depth {self.depth}, discrepancy {self.discrepancy}>"
