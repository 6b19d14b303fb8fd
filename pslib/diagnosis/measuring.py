"""All that a diagnosis learns of one instance before its race.

`find_solution` finds a solution to measure against: a best one, or else one that no heuristic has
picked. `follow` walks from the root straight to it, and notes each choice on the way. `measure`
does both within a `Budget`, with one walk for labelling and one for each tie rule.
"""

import threading
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from pslib.engine.compiling import search_clock
from pslib.options import Options, choices, in_the_tree, resolve
from pslib.search.model import Model
from pslib.search.stack import top
from pslib.search.state import Event
from pslib.solving.driver import Driver

LABELLING = "labelling"
TIE_RULES = ("exact", "auto", "best:30%")
#: What `observations` says of a node.
MEASURES = ["size", "domain", "hit", "chance"]


class Budget:
    """Some seconds from now, not counting compilation. Setting `stop` ends it at once."""

    def __init__(self, seconds: float, stop: threading.Event | None = None) -> None:
        self.stop, self._end = stop, search_clock() + seconds

    @property
    def left(self) -> float:
        """The seconds that remain."""
        return 0.0 if self.stop and self.stop.is_set() else max(0.0, self._end - search_clock())

    def part(self, share: float) -> "Budget":
        """A share of what is left. What the part does not use stays in the whole."""
        return Budget(share * self.left, self.stop)


class Known(NamedTuple):
    """A solution, as the engine's numbers for the values of the decision variables."""

    values: list[int]
    objective: float | None
    is_best: bool  # it is proved optimal or meets the target, or there is no objective
    at_random: bool  # the search that found it tried values in random order


class _Finder(Driver):
    """A search that takes turns with others, and keeps its last leaf."""

    def __init__(self, problem: Any, options: Options) -> None:
        super().__init__(problem, options, record=0)
        self.leaf: list[int] | None = None
        self.seconds, self._steps = 0.0, self.steps()

    def take_turn(self) -> None:
        start = search_clock()
        next(self._steps, None)
        self.seconds += search_clock() - start

    def _take_leaf(self) -> Any:
        leaf = self._engine.state.solution[: self.model.decisions].tolist()
        solution = super()._take_leaf()
        self.leaf = self.leaf if solution is None else leaf
        return solution


def _unlimited(options: Options, **changes: Any) -> Options:
    """The same search without limits on counts, in which only a leaf can be a solution."""
    return in_the_tree(options, discrepancy_limit=None, **changes)


def find_solution(problem: Any, options: Options, budget: Budget) -> Known | None:
    """The family's presets and the user's own search take turns, until one of them is done.

    Without an objective any solution will do, so a random value order has the first half of the
    time to itself: its solution favours no heuristic.
    """
    own = _Finder(problem, _unlimited(options, branching="partitioning", ties="auto"))
    variables = _variables(own.model)

    def finders(preset: str, **changes: Any) -> list[_Finder]:
        chosen = resolve(problem, preset, seed=options.seed, target=options.target, **changes)
        finder = _Finder(problem, _unlimited(chosen))
        return [finder] if _variables(finder.model) == variables else []

    if not problem.optimises:
        unbiased = finders("fast", heuristic="random")
        known = _best_of(unbiased, budget.part(1 / 2))
        if any(finder.finished for finder in unbiased):
            return known and known._replace(at_random=True)
    quick = [one for name in choices(problem)["preset"] if name != "paper" for one in finders(name)]
    return _best_of([*(quick or finders("paper")), own], budget)


def _variables(model: Model) -> list[Hashable]:
    return [model.variable(index) for index in range(model.decisions)]


def _best_of(finders: Sequence[_Finder], budget: Budget) -> Known | None:
    """Give each turn to the search that has had least time, and return the best solution."""
    while finders and budget.left and not any(finder.finished for finder in finders):
        min(finders, key=lambda finder: finder.seconds).take_turn()
    is_done = any(one.finished and one.stopped_by in (None, "target") for one in finders)
    for finder in sorted(finders, key=lambda finder: finder.incumbent.cost):
        if finder.incumbent.best and finder.leaf is not None:
            return Known(finder.leaf, finder.incumbent.best.objective, is_done, False)
    return None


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
        self._solution = solution

    def _answer(self, event: int) -> None:
        if event == Event.BRANCHED:
            self._choose_child()
        elif event == Event.FAILED:
            self.finish(None)
        else:
            super()._answer(event)

    def _take_leaf(self) -> None:
        self.finish("arrived")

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
    walker = _Walker(problem, _unlimited(options, strategy="dfs"), solution)
    for _ in walker.steps():
        if not budget.left:
            break
    return walker.path if walker.stopped_by == "arrived" else None


class Measured(NamedTuple):
    """A solution of one instance, and the ways to it."""

    solution: Known
    #: The path to it under `LABELLING`, and under partitioning with each tie rule.
    paths: dict[str, Path]


def branching_of(rule: str) -> dict[str, Any]:
    """The options that make a search label, or else partition under this tie rule.

    Labelling gets a rule too, since shuffling and some variable orders look at the ties.
    """
    branching, ties = (LABELLING, "exact") if rule == LABELLING else ("partitioning", rule)
    return {"branching": branching, "ties": ties}


def measure(problem: Any, options: Options, ties: Sequence[str], budget: Budget) -> Measured | None:
    """Find a solution, and follow the path to it under labelling and under each tie rule.

    Returns None if there is no solution, or if the budget runs out first.
    """
    known = find_solution(problem, options, budget.part(3 / 4))
    if known is None:
        return None
    paths = {}
    for rule in dict.fromkeys([LABELLING, *ties]):
        path = follow(problem, options.changed(**branching_of(rule)), known.values, budget)
        if path is None:
            return None
        paths[rule] = path
    return Measured(known, paths)


def observations(path: Path) -> list[dict[str, float]]:
    """What the first child was like, at each node above the sub-problem."""
    return [
        {"size": sizes[0], "domain": sum(sizes), "hit": taken == 0, "chance": sizes[0] / sum(sizes)}
        for sizes, _, taken, inside in path
        if not inside
    ]
