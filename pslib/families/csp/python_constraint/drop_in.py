"""pslib as a solver for python-constraint."""

from collections.abc import Callable, Hashable, Iterator
from functools import wraps
from typing import Any

from pslib.errors import InputError
from pslib.families.csp.python_constraint.constraint_package import constraint
from pslib.families.csp.python_constraint.problem import CSP
from pslib.options import resolve
from pslib.solving.result import Result
from pslib.solving.run import Search

Solution = dict[Hashable, Any]
_NOT_OPTIONS = ("minimise", "maximise", "minimize", "maximize", "record")


class Unfinished(RuntimeError):
    """The search stopped before it had the whole answer. `result` holds what it found."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return f"the search stopped ({self.result.stopped_by}) before it had the whole answer"


class Solver(constraint.Solver):
    """A solver for ``constraint.Problem(pslib.Solver(...))``, with the options of `pslib.solve`.

    None and a list are always complete answers: at a limit the call raises `Solver.Unfinished`.

    Parameters
    ----------
    preset, **options
        As for `pslib.solve`, but without `all_solutions`: call ``getSolutions``.

    Attributes
    ----------
    result : Result or None
        That of the latest search, with its counts.
    """

    Unfinished = Unfinished

    def __init__(self, preset: str | None = "paper", **options: Any) -> None:
        if "all_solutions" in options:
            raise InputError("a Solver takes no all_solutions: call getSolutions")
        resolve(CSP, preset, **{k: v for k, v in options.items() if k not in _NOT_OPTIONS})
        self.preset, self.options = preset, options
        self._search: Search | None = None

    @property
    def result(self) -> Result | None:
        """That of the latest search, or None."""
        return self._search.result if self._search else None

    def getSolution(self, domains: Any, constraints: Any, vconstraints: Any) -> Solution | None:
        """A solution, or a best one if there is an objective. None if there is none."""
        return _complete(self._start(domains, constraints).run()).solution

    def getSolutions(self, domains: Any, constraints: Any, vconstraints: Any) -> list[Solution]:
        """Every solution. With no strategy given, by DFS: the waves of LDS would gain nothing."""
        strategy = self.options.get("strategy") or "dfs"
        search = self._start(domains, constraints, all_solutions=True, strategy=strategy)
        return _complete(search.run()).solutions

    def getSolutionIter(
        self, domains: Any, constraints: Any, vconstraints: Any
    ) -> Iterator[Solution]:
        """Every solution, each found when it is asked for."""
        return _lazily(self._start(domains, constraints, all_solutions=True))

    def _start(self, domains: Any, constraints: Any, **options: Any) -> Search:
        given = constraint.Problem()
        given._variables, given._constraints = domains, constraints
        given._str_constraints = getattr(domains, "texts", ())
        self._search = Search(CSP(given), self.preset, **self.options | options)
        return self._search

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_search": None}


def _lazily(search: Search) -> Iterator[Solution]:
    yield from search._lazy_solutions()
    _complete(search.result)


def _complete(result: Result) -> Result:
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    if result.status == "limit":
        raise Unfinished(result)
    return result


class _Untouched(dict[Hashable, Any]):
    """A Problem's domains without preprocessing, and its string constraints unparsed."""

    texts: list[str]


def _sparing_our_problems(get_arguments: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap the step in which a Problem prepares itself for its solver.

    That step deletes values for good, some of them parts of solutions, and rewrites string
    constraints. No solver can undo it or opt out. Problems with other solvers go through as before.
    """

    @wraps(get_arguments)
    def arguments(problem: Any, *positional: Any, **named: Any) -> Any:
        if not isinstance(problem.getSolver(), Solver):
            return get_arguments(problem, *positional, **named)
        domains = _Untouched(problem._variables)
        domains.texts = list(getattr(problem, "_str_constraints", ()))
        return domains, list(problem._constraints), {}

    return arguments


constraint.Problem._getArgs = _sparing_our_problems(constraint.Problem._getArgs)
