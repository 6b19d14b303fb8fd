"""The sub-problem solvers by name, and users' own functions as solvers."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from pslib.models.view import NodeView

#: Searched by the engine itself.
IN_ENGINE = ("dfs", "partition")


class Subproblem(NamedTuple):
    node: NodeView
    cutoff: float  # a solution that costs more (cost is `model.sign` × objective) is of no use
    all_solutions: bool
    seed: int


class SubproblemSolver(NamedTuple):
    #: Works in steps of a few milliseconds, each yielding a solution or None, and may be closed
    #: after any. Returns False if it is `complete` and yet had to give up on this sub-problem.
    solve: Callable[[Subproblem], Generator[Any, None, bool | None]]
    #: Whether it yields a best solution, or all of them if asked, whenever there is one.
    complete: bool
    kinds: tuple[str, ...] = ()


SOLVERS: dict[str, SubproblemSolver] = {}


def subproblem_names(kind: str) -> list[str]:
    """The built-in sub-problem solvers for a kind of problem."""
    return [*IN_ENGINE, *(name for name, solver in SOLVERS.items() if kind in solver.kinds)]


@dataclass(frozen=True)
class _Complete:
    function: Callable[[NodeView], Any]

    @property
    def __name__(self) -> str:
        return f"complete({getattr(self.function, '__name__', 'function')})"

    def __call__(self, node: NodeView) -> Any:
        return self.function(node)


def complete(function: Callable[[NodeView], Any]) -> Callable[[NodeView], Any]:
    """Vouch that a sub-problem solver misses nothing, so that a search may prove its answer."""
    return _Complete(function)


def solver_for(option: str | Callable[..., Any]) -> SubproblemSolver | None:
    """The solver that the `subproblem` option names, or None if the engine does the work."""
    if isinstance(option, str):
        return SOLVERS.get(option)

    def solve(subproblem: Subproblem) -> Generator[Any, None, None]:
        answer = option(subproblem.node)
        yield from answer if isinstance(answer, Iterator) else [answer]

    return SubproblemSolver(solve, complete=isinstance(option, _Complete))
