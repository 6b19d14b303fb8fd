"""Attach a heuristic or variable order to the engine, whether built in or a Python function."""

import math
import numbers
from collections.abc import Callable, Generator, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from pslib.engine.kernel import INTERPRETED, Hook, call
from pslib.errors import InputError
from pslib.heuristics.combinations import Combination, HeuristicSpec, combine
from pslib.heuristics.compilation import Attached, attach_compiled
from pslib.heuristics.generic import GivenRanks, copy_given_ranks
from pslib.heuristics.ranking import Ranking
from pslib.heuristics.registry import heuristics_for
from pslib.search.model import Model
from pslib.search.node import ASK_PYTHON, NONE, Node, first_candidate, focus, is_candidate
from pslib.search.view import NodeView

_CALLS_A_STEP = 16
_NUMBERS = int, float, np.bool_, numbers.Real  # the abstract class is slow to ask, so it comes last


def focus_on(node: Node, variable: int) -> int:
    focus(node, variable)
    return 0


def ask_python(node: Node, _: int) -> int:
    return ASK_PYTHON


def python_order(node: Node, _: int) -> int:
    """Hand the choice of a variable to Python, if there is one to make."""
    return NONE if first_candidate(node) == NONE else ASK_PYTHON


class Ranker:
    """A heuristic, which may combine built-in ones and Python functions."""

    def __init__(self, spec: HeuristicSpec, model: Model, node: Node, view: NodeView) -> None:
        self._model, self._node, self._view = model, node, view
        self._functions: list[tuple[Callable[..., Any], GivenRanks]] = []
        self._compiled: list[Attached] = []
        self._built_in: dict[str, Ranking] = {}
        self._kernel = self._attach(spec)
        #: Whether it holds a function of the user's, whose ranks may differ from visit to visit.
        self.is_users = bool(self._functions or self._compiled)
        rankings = self._built_in.values()
        self._steps = [one.steps for one in rankings if one.steps]
        #: Whether only `rank` and the shortcut can work the ranks out.
        self.needs_steps = bool(self._functions or self._steps)
        self.hook = Hook(ask_python, node) if self.needs_steps else self._kernel
        self.learns = any(one.learns for one in rankings)
        self.guide = next(filter(None, (one.guide for one in rankings)), None)
        self.weighted_regret = next(filter(None, (one.weighted_regret for one in rankings)), None)
        self.shortcut = self._built_in[spec].focus_and_rank if isinstance(spec, str) else None

    @cached_property
    def _focus(self) -> Hook:
        return Hook(focus_on, self._node)

    def _attach(self, spec: HeuristicSpec) -> Hook:
        if isinstance(spec, str):
            if spec not in self._built_in:
                heuristic = heuristics_for(self._model.problem.kind)[spec]
                self._built_in[spec] = heuristic.attach(self._model, self._node)
            return self._built_in[spec].rank
        if isinstance(spec, Combination):
            return combine(spec, [self._attach(part) for part in spec.parts], self._node)
        if attached := attach_compiled(spec, self._model, self._node):
            if not INTERPRETED:
                self._compiled.append(attached)
                return attached.compile()
            spec = attached
        given = GivenRanks(node=self._node, ranks=np.zeros(len(self._node.ranks)))
        self._functions.append((spec, given))
        return Hook(copy_given_ranks, given)

    def rank(self, index: int) -> Iterator[None]:
        """Lay out a variable's values in the node and rank them, from Python, in short steps."""
        node, model = self._node, self._model
        for steps in self._steps:
            yield from steps(index)
        call(self._focus, index)
        values, variable = node.values[: node.size].tolist(), model.variable(index)
        for function, given in self._functions:
            for i, value in enumerate(values, 1):
                named = model.value(index, value)
                rank = function(self._view, variable, named)
                given.ranks[i - 1] = _checked_rank(rank, function, variable, named)
                if i % _CALLS_A_STEP == 0:
                    yield
        call(self._kernel, 0)
        for attached in self._compiled:
            self._explain_failure(attached)
        yield

    def _explain_failure(self, attached: Attached) -> None:
        """Compiled code cannot say what went wrong. Python repeats the call, and can."""
        domains, model = attached.domains, self._model
        if domains._failed:
            variable = model.variable(domains._failed_variable)
            value = model.value(domains._failed_variable, domains._failed_number)
            _checked_rank(attached(self._view, variable, value), attached, variable, value)
            raise attached.failure(variable, value, "it raised an error or gave NaN when compiled")

    def regret(self, index: int) -> Generator[None, None, float]:
        yield from self.rank(index)
        best, second = np.partition(self._node.ranks[: self._node.size], 1)[:2].tolist()
        return 0.0 if best == second else second - best


def _checked_rank(rank: Any, function: Any, variable: Any, value: Any) -> float:
    if isinstance(rank, _NUMBERS) and not math.isnan(rank):
        return float(rank)
    raise InputError(
        f"heuristic {getattr(function, '__name__', function)} must return a number, but gave "
        f"{rank!r} for variable {variable!r} and value {value!r}"
    )


def chosen_variable(order: Callable[[NodeView], Any], view: NodeView) -> int:
    """Ask a user's variable order, and check its answer."""
    variable = order(view)
    try:
        index = view._indices.get(variable)
    except TypeError:  # unhashable
        index = None
    if index is None or not is_candidate(view._node, index):
        raise InputError(
            f"variable order {getattr(order, '__name__', order)} must return one of "
            f"node.candidates, but gave {variable!r}"
        )
    return index
