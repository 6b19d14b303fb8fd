"""What a sub-problem solver is given, and what it must be."""

from collections.abc import Callable, Generator
from typing import Any, NamedTuple

from pslib.models.view import NodeView

#: Works in steps of a few milliseconds, each yielding a solution or None, and may be closed after
#: any. Returns False if it is `complete` and yet had to give up on this sub-problem.
Steps = Generator[Any, None, bool | None]


class Subproblem(NamedTuple):
    node: NodeView
    cutoff: float  # on entry: a solution that costs more (`model.sign` × objective) is of no use
    all_solutions: bool
    seed: int

    @property
    def model(self) -> Any:
        return self.node._model


class SubproblemSolver(NamedTuple):
    #: By kind of problem.
    solvers: dict[str, Callable[[Subproblem], Steps]]
    #: Whether it yields a best solution, or all of them if asked, whenever there is one.
    complete: bool

    def solve(self, subproblem: Subproblem) -> Steps:
        return self.solvers[subproblem.node.problem.kind](subproblem)
