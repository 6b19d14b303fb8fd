"""What a sub-problem solver is given, and what it must be."""

from collections.abc import Callable, Generator
from typing import Any, NamedTuple

from pslib.search.view import NodeView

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
    #: One function, or one for each kind of problem that it suits.
    solvers: Callable[[Subproblem], Steps] | dict[str, Callable[[Subproblem], Steps]]
    #: Whether it yields a best solution, or all of them if asked, whenever there is one.
    complete: bool

    def solve(self, subproblem: Subproblem) -> Steps:
        kind = subproblem.node.problem.kind
        return (self.solvers if callable(self.solvers) else self.solvers[kind])(subproblem)

    def suits(self, kind: str) -> bool:
        return callable(self.solvers) or kind in self.solvers
