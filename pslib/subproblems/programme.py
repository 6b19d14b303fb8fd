"""A programme in 0/1 variables on HiGHS, solved in short steps."""

import atexit
import math
import threading
from collections.abc import Callable, Generator
from typing import Any

import numpy as np

from pslib.engine.compiling import loading
from pslib.engine.struct import Floats, Ints, ints
from pslib.search.model import STEP_SECONDS
from pslib.subproblems.request import Steps

_PARTING_SECONDS = 0.1  # for a cancelled run to end. If it needs longer, it ends unwatched
MIP_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}


def new_highs(options: dict[str, Any]) -> Any:
    """An empty solver. The library is loaded on first use, off the search's clock."""
    with loading():
        import highspy
    highs = highspy.Highs()
    for name, value in options.items():
        highs.setOptionValue(name, value)
    return highs


class Programme:
    """Minimise the cost, up to `cutoff`, under rows that bound sums of variables."""

    #: Whether HiGHS ended with neither an optimum nor a proof that there is none.
    gave_up = False

    def __init__(self, costs: Floats, cutoff: float = math.inf) -> None:
        self._highs = new_highs(MIP_OPTIONS | {"objective_bound": cutoff})
        size, self._cutoff = len(costs), cutoff
        bounds = np.zeros(size), np.ones(size)
        self._highs.addCols(size, costs, *bounds, 0, ints(0), ints(0), np.zeros(0))
        integer = np.ones(size, dtype=np.uint8)
        self._highs.changeColsIntegrality(size, np.arange(size), integer)

    def add_rows(self, rows: Ints, variables: Ints, least: float, most: float) -> None:
        """Add a row for each different number in `rows`: the sum of the variables beside it."""
        order = np.argsort(rows, kind="stable")
        starts = np.unique(rows[order], return_index=True)[1]
        lower, upper = np.full(len(starts), float(least)), np.full(len(starts), float(most))
        ones = np.ones(len(rows))
        self._highs.addRows(len(starts), lower, upper, len(rows), starts, variables[order], ones)

    def solve(self) -> Generator[None, None, Ints | None]:
        """Returns the variables that are 1 at an optimum, or None if it finds none."""
        yield from Run(self._highs, self._highs.cbMipInterrupt).steps()
        status = self._highs.getModelStatus().name
        self.gave_up = status not in ("kOptimal", "kInfeasible", "kObjectiveBound")
        if status != "kOptimal" or self._highs.getObjectiveValue() > self._cutoff:
            return None
        return np.flatnonzero(np.array(self._highs.getSolution().col_value) > 0.5)

    def all_solutions(self, decode: Callable[[Ints], Any]) -> Steps:
        """Yield each solution, decoded, and forbid it. Returns whether there are no more."""
        while (chosen := (yield from self.solve())) is not None:
            yield decode(chosen)
            self.add_rows(ints(len(chosen)), chosen, 0, len(chosen) - 1)
        return not self.gave_up


class Run(threading.Thread):
    """HiGHS cannot resume a run, so it gets a thread that stands still between steps."""

    def __init__(self, highs: Any, interrupt: Any) -> None:
        """`interrupt` is the callback that its algorithm calls every so often."""
        super().__init__(name="pslib MIP", daemon=True)
        self._interrupt = interrupt
        self._highs, self._may_run, self._cancelled = highs, threading.Event(), False
        # Not `join`: interrupted by Ctrl-C, it marks a running thread as ended.
        self._ended = threading.Event()

    def steps(self) -> Generator[None, None, None]:
        """Let HiGHS run for `STEP_SECONDS` at each step. Closing the generator cancels the run."""
        try:
            self._may_run.set()
            self.start()
            while not self._ended.wait(STEP_SECONDS):
                self._may_run.clear()
                yield
                self._may_run.set()
        finally:
            self.cancel()
            self._ended.wait(_PARTING_SECONDS)
        yield

    def run(self) -> None:
        self._interrupt.subscribe(self._check)
        try:
            self._highs.run()
            # As highspy does: on Windows a thread that ends with a live scheduler can deadlock.
            reset = getattr(self._highs, "resetThreadScheduler", None)  # its name in new versions
            (reset or self._highs.resetGlobalScheduler)(False)
        finally:
            self._highs.clearCallbacks()
            self._ended.set()

    def _check(self, event: Any) -> None:
        self._may_run.wait()
        if self._cancelled:
            event.interrupt()

    def cancel(self) -> None:
        self._cancelled = True
        self._may_run.set()


@atexit.register
def _end_runs() -> None:
    """A thread that is still inside HiGHS when the interpreter exits would abort the process."""
    for thread in threading.enumerate():
        if isinstance(thread, Run):
            thread.cancel()
            thread.join()
