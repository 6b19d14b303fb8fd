"""Solve FlatZinc and print what MiniZinc expects of a solver."""

import _thread
import signal
import sys
import threading
import time
from argparse import Namespace
from contextlib import suppress
from typing import Any

from pslib.errors import InputError, warn
from pslib.families.csp.flatzinc.configuration import EXTRA_FLAGS
from pslib.families.csp.flatzinc.problem import FlatZinc
from pslib.io import read

_VERDICTS = {"unbounded": "=====UNBOUNDED=====", "infeasible": "=====UNSATISFIABLE====="}


class SolverRun:
    """One run as a solver, with the flags of `pslib minizinc`.

    A signal or the time limit ends it with the best solution so far.
    """

    def __init__(self, flags: Namespace) -> None:
        self._flags, self._start = flags, time.perf_counter()
        self._seconds = flags.t / 1000 if flags.t else None
        self._search: Any = None
        self._found, self._unprinted = 0, None
        self._is_printing = self._is_stopped = False

    def run(self) -> None:
        earlier = {one: signal.signal(one, self._stop) for one in (signal.SIGINT, signal.SIGTERM)}
        seconds = min(self._seconds or threading.TIMEOUT_MAX, threading.TIMEOUT_MAX)
        timer = threading.Timer(seconds, _thread.interrupt_main)
        timer.start()
        try:
            with suppress(KeyboardInterrupt):
                self._solve()
                self._is_printing = True
            self._is_printing = True
            self._conclude()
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

    def _solve(self) -> None:
        flags, problem = self._flags, read(self._flags.file)
        if not isinstance(problem, FlatZinc):
            raise InputError(f"{flags.file} is not FlatZinc")
        from pslib.solving.run import Search

        several = flags.a or flags.n not in (None, 1)  # whether to print each as it is found
        several |= problem.optimises and (flags.i or flags.n == 1)
        options: dict[str, Any] = {name: getattr(flags, name) or None for name in EXTRA_FLAGS}
        options |= {"seed": (flags.r or 0) % 2**64, "time_limit": self._seconds}
        options["all_solutions"] = several and not problem.optimises
        self._search = Search(problem, "fast" if flags.f else "model", **options)
        for solution in self._search._lazy_solutions():
            self._found, self._unprinted = self._found + 1, solution
            if several:
                self._is_printing = True
                self._print_solution()
                self._is_printing = False
            if self._is_stopped or self._found == flags.n:
                return

    def _print_solution(self) -> None:
        if self._unprinted is not None:
            print(self._search.problem._outputs.report(self._unprinted), flush=True)
            self._unprinted = None

    def _conclude(self) -> None:
        self._print_solution()
        result = self._search and self._search.result
        status = result and result.status
        if status in _VERDICTS:
            print(_VERDICTS[status])
        elif not self._found:
            print("=====UNKNOWN=====")
        elif status == "optimal" or (status == "solved" and result.options.all_solutions):
            print("==========")
        if result and result.cut_short:
            warn(result.advice)
        if self._flags.s and result:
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
