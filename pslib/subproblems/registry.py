"""The sub-problem solvers by name, and users' own functions as solvers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from pslib.errors import InputError
from pslib.models.view import NodeView
from pslib.subproblems.latin_mip import solve_square
from pslib.subproblems.latin_search import search_square
from pslib.subproblems.request import Steps, Subproblem, SubproblemSolver
from pslib.subproblems.tour_mip import solve_tour
from pslib.subproblems.tour_search import search_tour

#: Searched by the engine itself.
IN_ENGINE = ("dfs", "partition")

SOLVERS = {
    "local-search": SubproblemSolver({"tsp": search_tour, "latin": search_square}, complete=False),
    "mip": SubproblemSolver({"tsp": solve_tour, "latin": solve_square}, complete=True),
}


def subproblem_names(kind: str) -> list[str]:
    """The built-in sub-problem solvers for a kind of problem."""
    return [*IN_ENGINE, *(name for name, solver in SOLVERS.items() if kind in solver.solvers)]


@dataclass(frozen=True)
class _Complete:
    function: Callable[[NodeView], Any]

    @property
    def __name__(self) -> str:
        return f"complete({getattr(self.function, '__name__', 'function')})"

    def __call__(self, node: NodeView) -> Any:
        return self.function(node)


def complete(function: Callable[[NodeView], Any]) -> Callable[[NodeView], Any]:
    """Vouch that a sub-problem solver misses nothing, so that a search may prove its answer.

    It must give a solution of the sub-problem whenever there is one: a best one if there is an
    objective, and all of them under `all_solutions`.
    """
    if not callable(function):
        raise InputError(f"complete takes a function of the node, not {function!r}")
    return _Complete(function)


def solver_for(option: str | Callable[..., Any]) -> SubproblemSolver | None:
    """The solver that the `subproblem` option names, or None if the engine does the work."""
    if isinstance(option, str):
        return SOLVERS.get(option)

    def solve(subproblem: Subproblem) -> Steps:
        answer = option(subproblem.node)
        yield from answer if isinstance(answer, Iterator) else [answer]
        return None

    solvers: dict[str, Callable[[Subproblem], Steps]] = dict.fromkeys(
        ("tsp", "latin", "csp"), solve
    )
    return SubproblemSolver(solvers, complete=isinstance(option, _Complete))
