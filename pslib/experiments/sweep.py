"""Doing the runs that a results file does not hold yet."""

import queue
import threading
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack, suppress
from pathlib import Path
from typing import Any

from tqdm.auto import tqdm

import pslib
from pslib.experiments.journal import Record, appending, as_line, read_records
from pslib.experiments.task import Outcome, Run, failure, is_plain, packed
from pslib.experiments.workers import Deliver, on_cores, on_executor

Progress = bool | Callable[[int, int], None]
Work = AbstractContextManager[None]
CUT_SHORT = ("stop", "interrupt", "lost")


def sweep(
    runs: Sequence[Run],
    results: Path | None = None,
    executor: Any = None,
    workers: int | None = None,
    progress: Progress = True,
    stop: threading.Event | None = None,
    retry_errors: bool = False,
) -> list[Record]:
    """Return a record for each run, in order. After Ctrl-C or `stop`, for each that finished."""
    distinct = {run.key: run for run in runs}
    stored = read_records(results) if results and results.exists() else []
    known = {record["key"]: record["outcome"] for record in stored if record["key"] in distinct}
    if retry_errors:
        known = {key: outcome for key, outcome in known.items() if outcome["status"] != "error"}
    missing = [run for key, run in distinct.items() if key not in known]
    hidden = not progress or callable(progress)
    bar = tqdm(total=len(distinct), initial=len(known), unit="run", leave=False, disable=hidden)
    report = progress if callable(progress) else lambda done, total: bar.update(done - bar.n)
    with suppress(KeyboardInterrupt), bar, ExitStack() as stack:
        file = stack.enter_context(appending(results)) if results and missing else None
        report(len(known), len(distinct))
        inbox: queue.SimpleQueue[tuple[Run, Outcome]] = queue.SimpleQueue()
        stack.enter_context(_under_way(missing, inbox.put, executor, workers))
        while len(known) < len(distinct) and not (stop and stop.is_set()):
            with suppress(queue.Empty):
                run, outcome = inbox.get(timeout=0.05)
                known[run.key] = outcome
                if file and outcome.get("stopped_by") not in CUT_SHORT:
                    file.write(as_line(_record(run, outcome)))
                report(len(known), len(distinct))
    return [_record(run, known[run.key]) for run in runs if run.key in known]


def _record(run: Run, outcome: Outcome) -> Record:
    return {"pslib_version": pslib.__version__, "key": run.key, **run.heading, "outcome": outcome}


def _under_way(runs: list[Run], deliver: Deliver, executor: Any, workers: int | None) -> Work:
    """A context in which runs are delivered as they finish. Leaving it calls off the others."""
    for run in runs:
        if run.refusal:
            deliver((run, failure(run.refusal)))
    runs = [run for run in runs if not run.refusal]
    if executor is not None:
        return on_executor(list(packed(runs)), deliver, executor)
    # A process from an earlier sweep may hold an older version of the user's modules.
    return on_cores(list(packed(runs)), deliver, workers, reuse=not any(map(_has_code, runs)))


def _has_code(run: Run) -> bool:
    return run.problem.holds_code or not all(map(is_plain, run.options.values()))
