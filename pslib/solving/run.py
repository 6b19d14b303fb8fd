"""The ways to run a search: to the end, a solution at a time, or a slice at a time."""

import inspect
import math
import threading
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

from pslib.engine.compiling import loading, search_clock
from pslib.errors import InputError, is_whole, take_objective
from pslib.family import FAMILIES, Problem
from pslib.options import all_options, options_text, presets_text, resolve
from pslib.search.state import NO_LIMIT
from pslib.solving.driver import Driver
from pslib.solving.incumbent import Found
from pslib.solving.result import Result

PROGRESS_SECONDS = 0.1
GOALS = {1: "minimise", -1: "maximise"}

Progress = Callable[[Result], Any]


def solve(
    problem: Any,
    preset: str | None = "paper",
    *,
    progress: Progress | None = None,
    stop: threading.Event | None = None,
    record: int = 0,
    **options: Any,
) -> Result:
    """Search for a solution, a best solution, or all solutions.

    A limit, `stop` or Ctrl-C ends the search and returns the best result so far.

    Parameters
    ----------
    problem : Problem, or a python-constraint Problem
    preset : str
        The options to start from: "paper", "fast" or, for a general model, "model".
    progress : function, optional
        Called with the result so far, about ten times a second.
    stop : threading.Event, optional
        Set it from another thread to end the search.
    record : int
        Keep this many nodes in ``result.trace``.
    **options
        Those that ``help(pslib.solve)`` lists, which override the preset. A python-constraint
        Problem also takes `minimise` or `maximise`, as `pslib.CSP` does.

    Returns
    -------
    Result
    """
    return Search(problem, preset, record=record, **options).run(stop=stop, progress=progress)


@lru_cache(maxsize=1)
def describe_options(kinds: tuple[str, ...], plain: str = inspect.getdoc(solve) or "") -> None:
    """Add the options and presets of these families to the help of `solve`."""
    options = {name: about for name, about in all_options().items() if name != "preset"}
    sections = {"Other Parameters": options_text(options), "Notes": presets_text()}
    added = (f"{title}\n{'-' * len(title)}\n{text}" for title, text in sections.items())
    solve.__doc__ = "\n\n".join([plain, *added])


def solutions(problem: Any, preset: str | None = "paper", **options: Any) -> Iterator[Any]:
    """Find solutions one at a time, each when it is asked for. A limit ends the iteration.

    Parameters
    ----------
    problem, preset, **options
        As for `solve`, but without `progress` and `stop`.

    Yields
    ------
    solution
        Every solution or, if there is an objective, each improvement.
    """
    problem = as_problem(problem, **take_objective(options))
    if not problem.optimises:
        options.setdefault("all_solutions", True)
    return Search(problem, preset, **options)._lazy_solutions()


def as_problem(problem: Any, minimise: Any = None, maximise: Any = None) -> Any:
    """Pass pslib's own problems through, and ask the families to adopt anything else."""
    if isinstance(problem, Problem) and minimise is None and maximise is None:
        return problem
    with loading():
        adopters = [family.adopt for family in FAMILIES.values() if family.adopt]
    for adopt in adopters:
        if (adopted := adopt(problem, minimise, maximise)) is not None:
            return adopted
    if isinstance(problem, Problem):
        raise InputError(
            "minimise and maximise are for a problem that leaves its objective open, as "
            f"python-constraint's do, and this {type(problem).__name__} does not"
        )
    nouns = " or ".join(family.noun for family in FAMILIES.values())
    raise InputError(
        f"the problem must be {nouns}, not {type(problem).__name__}; pslib.read opens a file"
    )


def _node_count(name: str, value: Any) -> int:
    if not is_whole(value) or value < 0:
        raise InputError(f"{name} must be a number of nodes, not {value!r}")
    return min(int(value), NO_LIMIT // 2)


def _copied(solution: Any) -> Any:
    """A solution that its owner may change. The values in a dict are the user's own objects."""
    if isinstance(solution, dict):
        return solution.copy()
    return [item.copy() if isinstance(item, list) else item for item in solution]


class Search:
    """A search that can pause and resume. Nothing is searched until `run` is called.

    Pauses change neither the tree nor the counts, and their time is not counted.

    Parameters
    ----------
    problem, preset, record, **options
        As for `solve`. Its `progress` and `stop` are arguments of `run`.
    """

    def __init__(
        self, problem: Any, preset: str | None = "paper", *, record: int = 0, **options: Any
    ) -> None:
        start = self._clock()
        self.problem = as_problem(problem, **take_objective(options))
        with loading():
            family = self.problem.family
            _ = family.model, family.heuristics, family.solvers
        self.options = resolve(self.problem, preset, **options)
        self._driver = Driver(self.problem, self.options, _node_count("record", record))
        if self.options.target is not None and not self._driver.model.optimises:
            raise InputError("target needs an objective, and this problem has none")
        self._steps = self._driver.steps()
        self._solutions: list[Any] = []
        self._copies: list[Any] = []  # of those, for the results of a search that goes on
        self._pause_reason = "paused"
        self._seconds = self._clock() - start

    @property
    def done(self) -> bool:
        """Whether the search has ended, by its own course or at a limit."""
        return self._driver.finished

    def run(
        self,
        nodes: int | None = None,
        seconds: float | None = None,
        *,
        stop: threading.Event | None = None,
        progress: Progress | None = None,
    ) -> Result:
        """Search on until done, or until a pause. Another call carries on from there.

        Parameters
        ----------
        nodes : int, optional
            Pause after so many more nodes.
        seconds : float, optional
            Pause after about so many more seconds.
        stop : threading.Event, optional
            Pause when it is set.
        progress : function, optional
            Called with the result so far, about ten times a second.

        Returns
        -------
        Result
            The result so far.
        """
        self._driver.pause_after(None if nodes is None else _node_count("nodes", nodes))
        self._driver.gathered = self._solutions
        try:
            for solution in self._advance(seconds, stop, progress):
                if self.options.all_solutions:
                    self._solutions.append(solution)
        except KeyboardInterrupt:
            self._driver.finish("interrupt")
            self._steps.close()
        return self.result

    def _lazy_solutions(self) -> Iterator[Any]:
        for solution in self._advance(None, None, None):
            self._verified_best()
            yield solution

    def _advance(
        self, seconds: float | None, stop: threading.Event | None, progress: Progress | None
    ) -> Iterator[Any]:
        driver, limit = self._driver, self.options.time_limit
        pause_at = self._seconds + (math.inf if seconds is None else seconds)
        report_at = self._seconds + PROGRESS_SECONDS
        self._pause_reason = "paused"
        while not driver.finished:
            if stop is not None and stop.is_set():
                self._pause_reason = "stop"
                return
            solution = self._step()
            if solution is not None:
                best = driver.incumbent.best
                is_kept = driver.model.optimises or (best and solution is best.solution)
                yield _copied(solution) if is_kept else solution
            if limit is not None and self._seconds >= limit and not driver.finished:
                driver.finish("time")
            elif self._seconds >= pause_at or driver.at_pause:
                break
            elif progress and self._seconds >= report_at:
                progress(self.result)
                report_at = self._seconds + PROGRESS_SECONDS
        if driver.finished:
            self._steps.close()

    def _clock(self) -> float:
        return search_clock()

    def _step(self) -> Any:
        start = self._clock()
        try:
            return next(self._steps)
        except StopIteration:
            raise RuntimeError("this search ended in an error and cannot be resumed") from None
        finally:
            self._seconds += self._clock() - start
            self._driver.books.note_seconds(self._seconds)

    def _verified_best(self) -> Found | None:
        incumbent, start = self._driver.incumbent, self._clock()
        if incumbent.verify_late():
            self._seconds += self._clock() - start
        return incumbent.best

    @property
    def result(self) -> Result:
        """The result so far."""
        driver, best = self._driver, self._verified_best()
        if not driver.finished:
            self._copies += map(_copied, self._solutions[len(self._copies) :])
        stopped_by = driver.stopped_by if driver.finished else self._pause_reason
        return Result(
            status=self._status(stopped_by),
            solution=best and _copied(best.solution),
            objective=best and best.objective,
            bound=driver.bound(),
            fails=driver.counts.fails,
            nodes=driver.counts.nodes,
            discrepancy=best and best.discrepancy,
            seconds=self._seconds,
            stopped_by="range" if driver.cut_short else stopped_by,
            waves=driver.wave_counts(),
            tie_sizes=driver.turns.tie_sizes(),
            solutions=list(self._solutions if driver.finished else self._copies),
            problem=self.problem,
            options=self.options,
            trace=driver.trace,
            history=driver.books.history(),
            cut_short=tuple(driver.cut_short),
            _found=best and best.solution,
            goal=GOALS[driver.model.sign] if driver.model.optimises else None,
            improvements=list(driver.books.improvements),
        )

    def _status(self, stopped_by: str | None) -> str:
        driver = self._driver
        if stopped_by == "unbounded":
            return stopped_by
        if stopped_by not in (None, "target") or any(driver.cut_short.values()):
            return "limit"
        if driver.incumbent.best is None:
            return "infeasible"
        return "optimal" if driver.has_proof else "solved"
