"""Runs as a data frame: `compare` makes them, and `read_results` reads them from a file."""

import os
import threading
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from pslib.errors import InputError, is_whole, shown, take_objective
from pslib.experiments.journal import Record, read_records
from pslib.experiments.plan import named_problems, plan, with_seeds
from pslib.experiments.sweep import Progress, sweep
from pslib.experiments.task import MEASURES
from pslib.options import all_options

OUTCOME_COLUMNS = ["status", "censored", *MEASURES, "stopped_by", "mean_tie_size", "error"]
NUMBERS = [*MEASURES, "mean_tie_size"]
PROVENANCE = ["instance_hash", "pslib_version", "processor", "finished", "traceback"]
OTHER_COLUMNS = ["instance", "kind", "variant", "goal", "history", "solutions", "parameters"]


def compare(
    problems: Any,
    *,
    seeds: int | Iterable[int] | None = None,
    variants: Mapping[str, dict[str, Any]] | None = None,
    results: str | os.PathLike[str] | None = None,
    retry_errors: bool = False,
    workers: int | None = None,
    executor: Any = None,
    progress: Progress = True,
    stop: threading.Event | None = None,
    minimise: Any = None,
    maximise: Any = None,
    parameters: Mapping[str, Any] | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Solve each problem under every combination of options and seeds.

    Parameters
    ----------
    problems
        A problem, a python-constraint ``Problem`` or a file name; a list of them; or a mapping
        from names to them.
    seeds
        How many seeds, counted from 0, or the seeds themselves.
    variants
        Named sets of options, for set-ups that are no full product. They override `options`.
    results
        A file to which each finished run is appended. Runs that it already holds are not repeated.
    retry_errors
        Repeat the stored runs that raised.
    workers
        How many cores to use. By default, all.
    executor
        A `concurrent.futures` executor or a Dask client, to use in place of this machine's cores.
    progress
        Whether to show a bar; or a function, called with the runs done and their total.
    stop
        Setting this event ends the sweep early, as Ctrl-C does. The finished runs are returned.
    minimise, maximise
        The objective, for python-constraint problems. `minimize` and `maximize` mean the same.
    parameters
        Values to try for the heuristic's own keyword arguments, as ``{"alpha": [0, 0.5, 1]}``.
        Each gets a column. A heuristic that does not take one runs once, with NaN there.
    **options
        Options of `pslib.solve`. A list gives the values to try, and so does a mapping from
        labels to values. `target` may be a mapping from instance names or a function of a problem.

    Returns
    -------
    pandas.DataFrame
        One row a run. ``censored`` marks runs that hit a limit. A run that raised has status
        ``error``, and its message in ``error``. With an objective, ``goal`` is "minimise" or
        "maximise", and ``history`` holds the nodes, seconds and objective of each improvement:
        of at most 1,000, with the first and the last among them.

    Examples
    --------
    >>> squares = [pslib.generate.latin_square(15, 90, seed=seed) for seed in range(5)]
    >>> runs = pslib.compare(squares, branching=["labelling", "partitioning"], fail_limit=1000)
    """
    if workers is not None and (not is_whole(workers) or workers < 1):
        raise InputError(f"workers is {shown(workers)}; it must be a whole number, at least 1")
    if workers is not None and executor is not None:
        raise InputError("give workers or an executor, not both")
    objective = take_objective(options, minimise=minimise, maximise=maximise)
    named = named_problems(problems, **objective)
    runs = plan(named, with_seeds(options, seeds), variants, parameters)
    path = None if results is None else Path(results).expanduser()
    records = sweep(runs, path, executor, workers and int(workers), progress, stop, retry_errors)
    asked = [*options, *(name for variant in (variants or {}).values() for name in variant)]
    frame = as_frame(records, asked)
    if len(frame) < len(runs) and not (stop and stop.is_set()):
        warnings.warn(f"interrupted after {len(frame)} of {len(runs)} runs", stacklevel=2)
    if errors := frame["error"].dropna().tolist():
        words = f"{len(errors)} of {len(runs)} runs raised, the first: {errors[0]}"
        warnings.warn(words, stacklevel=2)
    return frame


def read_results(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Return every run in a results file, as `pslib.compare` would.

    It is safe to read a file while a sweep is adding to it. Of a run that was retried, the last
    attempt is returned.

    Parameters
    ----------
    path
        A file that `pslib.compare` wrote as `results`, plain or gzipped.

    Returns
    -------
    pandas.DataFrame
        One row a run, in the order in which they were stored.

    Raises
    ------
    InputError
        If the file cannot be read, is no results file, or has another version of the format.
    """
    records = read_records(Path(path).expanduser())
    latest = {(r["key"], r["instance"], repr(r["labels"])): r for r in records}
    return as_frame(list(latest.values()))


def as_frame(records: Sequence[Record], asked: Iterable[str] = ()) -> pd.DataFrame:
    """One row a record: labels and the `asked` options first, then outcomes, then the rest."""
    frame = pd.DataFrame([_row(record) for record in records])
    labels = dict.fromkeys(name for record in records for name in record["labels"])
    options = [name for name in asked if name != "seed"]
    swept = [name for record in records for name in _parameters(record)]
    front = dict.fromkeys(["instance", *labels, *options, *swept, "seed", *OUTCOME_COLUMNS])
    others = [name for name in frame if name not in front and name not in PROVENANCE]
    frame = frame.reindex(columns=[*front, *others, *PROVENANCE])
    frame[NUMBERS] = frame[NUMBERS].apply(pd.to_numeric, errors="coerce")
    return frame


def _row(record: Record) -> dict[str, Any]:
    flat = {name: record.get(name) for name in ("instance", "kind", "seed", *PROVENANCE)}
    censored = record["outcome"]["status"] == "limit"
    row = flat | record["options"] | record["labels"] | record["outcome"] | {"censored": censored}
    if "history" in record["outcome"]:  # as tuples, which pandas can hash
        row["history"] = tuple(map(tuple, row["history"]))
    if swept := _parameters(record):
        row |= swept | {"parameters": " ".join(swept)}
    return row


def _parameters(record: Record) -> dict[str, Any]:
    """The heuristic's parameters by column. One that is named like another column gets a prefix."""
    swept = record.get("parameters", {})
    taken = swept and [*all_options(), *OUTCOME_COLUMNS, *PROVENANCE, *OTHER_COLUMNS]
    return {"heuristic_" * (name in taken) + name: value for name, value in swept.items()}
