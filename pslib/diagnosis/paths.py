"""Walk from the root straight to a known solution, and note each choice on the way."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from pslib.diagnosis.budget import Budget
from pslib.diagnosis.finding import unlimited
from pslib.options import Options
from pslib.search.stack import top
from pslib.search.state import Event
from pslib.solving.driver import Driver


class Step(NamedTuple):
    """A node on the path, with its children in the heuristic's order."""

    sizes: Sequence[int]  # the number of values of each child
    costs: Sequence[int]  # and what it adds to the discrepancy
    taken: int  # the child that holds the solution's value
    inside: bool  # whether the node lies inside a sub-problem


Path = list[Step]


class _Walker(Driver):
    """A depth-first search that passes over the children before the right one."""

    def __init__(self, problem: Any, options: Options, solution: Sequence[int]) -> None:
        super().__init__(problem, options, record=0)
        self.counts.listening = True
        self.path: Path = []
        self.arrived, self._solution = False, solution

    def _answer(self, event: int) -> None:
        if event == Event.BRANCHED:
            self._choose_child()
        elif event == Event.FAILED:
            self.finish(None)
        else:
            super()._answer(event)

    def _take_leaf(self) -> None:
        self.arrived = True
        self.finish(None)

    def _choose_child(self) -> None:
        stack = self._engine.state.stack
        frame = top(stack)
        if frame.variable >= len(self._solution):  # all the decisions are made
            return self._take_leaf()
        first, end = frame.offset, frame.offset + frame.children
        values = stack.values[first : stack.starts[end]]
        widths = np.ones_like(values)
        if frame.ranged:
            order, high = values.argsort(), self.model.store.high[frame.variable]
            widths[order] = np.diff(values[order], append=high + 1)
        wanted = self._solution[frame.variable]
        holds = (values <= wanted) & (wanted < values + widths)
        if not holds.any():  # a model may set a solution aside for a symmetric one
            return self.finish(None)
        starts = stack.starts[first : end + 1] - first
        frame.visited = int(starts.searchsorted(holds.argmax(), "right")) - 1
        sizes = [int(widths[start:stop].sum()) for start, stop in pairwise(starts)]
        costs = stack.costs[first:end].tolist()
        self.path.append(Step(sizes, costs, frame.visited, frame.round > 1))


def follow(problem: Any, options: Options, solution: Sequence[int], budget: Budget) -> Path | None:
    """The path to a solution, with no incumbent to prune it. None if time runs out first."""
    walker = _Walker(problem, unlimited(options, strategy="dfs"), solution)
    for _ in walker.steps():
        if not budget.left:
            break
    return walker.path if walker.arrived else None
