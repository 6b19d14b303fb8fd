"""Records of runs as a tidy data frame."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from pslib.experiments.journal import Record, read_records

OUTCOME_COLUMNS = [
    *("status", "censored", "objective", "bound", "fails", "nodes", "discrepancy", "seconds"),
    *("stopped_by", "mean_tie_size", "error"),
]
NUMBERS = ["objective", "bound", "fails", "nodes", "discrepancy", "seconds", "mean_tie_size"]
PROVENANCE = ["instance_hash", "pslib_version", "processor", "finished", "traceback"]


def read_results(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Return every run in a results file, as `pslib.compare` would.

    It is safe to read a file while a sweep is adding to it. Of a run that was retried, the last
    attempt is returned.
    """
    records = read_records(Path(path).expanduser())
    latest = {(r["key"], r["instance"], repr(r["labels"])): r for r in records}
    return as_frame(list(latest.values()))


def as_frame(records: Sequence[Record], asked: Iterable[str] = ()) -> pd.DataFrame:
    """One row a record: labels and the `asked` options first, then outcomes, then the rest."""
    frame = pd.DataFrame([_row(record) for record in records])
    labels = dict.fromkeys(name for record in records for name in record["labels"])
    options = [name for name in asked if name != "seed"]
    front = dict.fromkeys(["instance", *labels, *options, "seed", *OUTCOME_COLUMNS])
    others = [name for name in frame if name not in front and name not in PROVENANCE]
    frame = frame.reindex(columns=[*front, *others, *PROVENANCE])
    frame[NUMBERS] = frame[NUMBERS].apply(_numbers)
    return frame


def _numbers(column: pd.Series) -> pd.Series:
    return pd.to_numeric(column, errors="coerce")


def _row(record: Record) -> dict[str, Any]:
    flat = {name: record.get(name) for name in ("instance", "kind", "seed", *PROVENANCE)}
    censored = record["outcome"]["status"] == "limit"
    return flat | record["options"] | record["labels"] | record["outcome"] | {"censored": censored}
