"""Solve FlatZinc and print what MiniZinc expects of a solver."""

import _thread
import signal
import sys
import threading
import time
from contextlib import suppress
from typing import Any

from pslib.errors import InputError, warn
from pslib.families.csp.flatzinc.problem import FlatZinc
from pslib.io import read


class SolverRun:
    """One run as a solver. A signal or the time limit ends it with the best solution so far."""

    def __init__(
        self, enumerates: bool, shows_improvements: bool, most: int | None, seconds: float | None
    ) -> None:
        self._enumerates, self._shows_improvements = enumerates, shows_improvements
        self._most, self._seconds = most, seconds
        self._start = time.perf_counter()
        self._search: Any = None
        self._found, self._unprinted = 0, None
        self._is_printing = self._is_stopped = False

    def run(self, path: str, preset: str, options: dict[str, Any], statistics: bool) -> None:
        earlier = {one: signal.signal(one, self._stop) for one in (signal.SIGINT, signal.SIGTERM)}
        seconds = min(self._seconds or threading.TIMEOUT_MAX, threading.TIMEOUT_MAX)
        timer = threading.Timer(seconds, _thread.interrupt_main)
        timer.start()
        try:
            with suppress(KeyboardInterrupt):
                self._solve(path, preset, options)
                self._is_printing = True
            self._is_printing = True
            self._conclude(statistics)
        finally:
            timer.cancel()
            timer.join()
            for number, handler in earlier.items():
                signal.signal(number, handler)

    def _stop(self, *_: object) -> None:
        """A solution is never cut short in print."""
        self._is_stopped = True
        if not self._is_printing:
            raise KeyboardInterrupt

    def _solve(self, path: str, preset: str, options: dict[str, Any]) -> None:
        problem = read(path)
        if not isinstance(problem, FlatZinc):
            raise InputError(f"{path} is not FlatZinc")
        from pslib.solving.run import Search

        several = self._shows_improvements if problem.optimises else self._enumerates
        options = {"all_solutions": several and not problem.optimises, **options}
        self._search = Search(problem, preset, time_limit=self._seconds, **options)
        for solution in self._search._lazy_solutions():
            self._found, self._unprinted = self._found + 1, solution
            if several:
                self._is_printing = True
                self._print_solution()
                self._is_printing = False
            if self._is_stopped or self._found == self._most:
                return

    def _print_solution(self) -> None:
        if self._unprinted is not None:
            print(self._search.problem._outputs.report(self._unprinted), flush=True)
            self._unprinted = None

    def _conclude(self, statistics: bool) -> None:
        self._print_solution()
        result = self._search and self._search.result
        if result and result.status == "unbounded":
            print("=====UNBOUNDED=====")
        elif result and result.status == "infeasible":
            print("=====UNSATISFIABLE=====")
        elif not self._found:
            print("=====UNKNOWN=====")
        elif result.status == "optimal" or (
            result.options.all_solutions and result.status == "solved"
        ):
            print("==========")
        if result and result.cut_short:
            warn(result.advice)
        if statistics and result:
            figures = {
                "initTime": round(time.perf_counter() - self._start - result.seconds, 6),
                "solveTime": round(result.seconds, 6),
                "solutions": self._found,
                "nodes": result.nodes,
                "failures": result.fails,
                "objective": result.objective,
                "objectiveBound": result.bound,
            }
            for name, value in figures.items():
                if value is not None:
                    print(f"%%%mzn-stat: {name}={value}")
            print("%%%mzn-stat-end")
        sys.stdout.flush()
