"""One run, as it happens in a worker. Workers import this module, so it stays free of pandas."""

import math
import platform
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from pslib.errors import InputError, plain
from pslib.solving.result import Improvement
from pslib.solving.run import solve

MEASURES = ("objective", "bound", "fails", "nodes", "discrepancy", "seconds")
MOST_IMPROVEMENTS = 1000
Outcome = dict[str, Any]


def solved(problem: Any, stop: threading.Event | None, **options: Any) -> Outcome:
    """The outcome of a call of `solve`."""
    result = solve(problem, stop=stop, **options)
    outcome = {name: _finite(getattr(result, name)) for name in (*MEASURES, "mean_tie_size")}
    if result.options.all_solutions:
        outcome["solutions"] = len(result.solutions)
    if result.goal:
        outcome |= {"goal": result.goal, "history": thinned(result.improvements)}
    return {"status": result.status, "stopped_by": result.stopped_by, **outcome}


class Run(NamedTuple):
    """One call of `action`, and what its row will say before the outcome is known."""

    key: str  # by which a results file knows it
    problem: Any
    options: dict[str, Any]
    heading: dict[str, Any]
    refusal: InputError | None = None  # why these options do not suit this problem
    action: Callable[..., Outcome] = solved
    stays: bool = False  # in this process: it needs a piece of its registries, or has no pickle


class Parcel:
    """A value that any executor can send, even if it holds lambdas or a notebook's functions."""

    def __init__(self, value: Any) -> None:
        self._value = value
        self.pickle: bytes | None = None
        with suppress(Exception):  # it can still be used in this process
            self.pickle = cloudpickle.dumps(value)

    def open(self) -> Any:
        return cloudpickle.loads(self.pickle) if self._value is None else self._value

    def __getstate__(self) -> dict[str, Any]:
        return {"_value": None, "pickle": self.pickle or cloudpickle.dumps(self._value)}


def is_plain(value: Any) -> bool:
    """Whether an option's value holds none of the user's code."""
    return value is None or isinstance(value, str | int | float | np.generic)


def packed(runs: Sequence[Run]) -> Iterator[Run]:
    """The runs with problems and functions in parcels. One that several share is pickled once."""
    values = {id(value): value for run in runs for value in (run.problem, *run.options.values())}
    parcels = {identity: Parcel(value) for identity, value in values.items() if not is_plain(value)}
    for run in runs:
        problem = parcels[id(run.problem)]
        code = {name: parcels[id(v)] for name, v in run.options.items() if not is_plain(v)}
        stays = run.stays or not all(parcel.pickle for parcel in (problem, *code.values()))
        yield run._replace(problem=problem, options=run.options | code, stays=stays)


def perform(run: Run, stop: threading.Event | None = None) -> Outcome:
    """Do a `packed` run, and describe its result or its exception."""
    try:
        options = {n: v.open() if isinstance(v, Parcel) else v for n, v in run.options.items()}
        return run.action(run.problem.open(), stop, **options) | _provenance()
    except (Exception, SystemExit) as error:
        return failure(error)


def thinned(improvements: Sequence[Improvement]) -> list[list[Any]]:
    """A run's history for its record. Of very many improvements, half are spread evenly from the
    first to the last, and half are those that stood longest, which shape the curve most."""
    if len(improvements) > MOST_IMPROVEMENTS:
        half, stood = MOST_IMPROVEMENTS // 2, np.diff([step.nodes for step in improvements])
        spread = np.linspace(0, len(stood), half).round().astype(int)
        kept = np.union1d(spread, stood.argsort(kind="stable")[-half:])
        improvements = [improvements[position] for position in kept]
    return [list(map(_finite, step)) for step in improvements]


def rehearsals(runs: Sequence[Run]) -> Iterator[Run]:
    """Short runs that need the same kernels, so that no worker has to compile its own."""
    seen: set[tuple[type, str, Any]] = set()
    for run in runs:
        named = {name: value for name, value in run.options.items() if type(value) in (str, bool)}
        choices = {(type(run.problem.open()), *choice) for choice in [("", ""), *named.items()]}
        if not choices <= seen:
            seen |= choices
            yield Run("", run.problem, named | {"node_limit": 20, "time_limit": 0.2}, {})


def rehearse(runs: Iterable[Run]) -> None:
    """Perform runs only to compile or load what they use."""
    if any(perform(run).get("stopped_by") == "interrupt" for run in runs):
        raise KeyboardInterrupt


def failure(error: BaseException) -> Outcome:
    """The outcome of a run that raised."""
    trace = "".join(traceback.format_exception(error))
    words = f"{type(error).__name__}: {error}"
    return {"status": "error", "error": words, "traceback": trace, **_provenance()}


def _finite(value: Any) -> Any:
    """JSON has no infinity."""
    return None if isinstance(value, float) and not math.isfinite(value) else plain(value)


def _provenance() -> Outcome:
    return {"finished": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}", "processor": _processor()}


@cache
def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
