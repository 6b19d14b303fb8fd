"""Running a study, and reading what was recorded of it."""

import os
import threading
from pathlib import Path

import pandas as pd

from pslib.datasets import data_folder
from pslib.errors import InputError
from pslib.experiments.comparison import read_results
from pslib.experiments.journal import Record
from pslib.experiments.sweep import Progress, sweep
from pslib.studies.catalogue import study


def recorded(name: str, folder: str | os.PathLike[str] | None = None) -> pd.DataFrame:
    """Return the recorded runs of one of this project's studies.

    Parameters
    ----------
    name
        The study, such as ``table1`` or ``tsp-ties``.
    folder
        Where `pslib study` wrote its recording. By default, the one shipped with pslib is read.

    Returns
    -------
    pandas.DataFrame
        One row a run, as from `pslib.compare`.

    Raises
    ------
    InputError
        If there is no such study, or no recording of it. For a wrong name it lists the studies.
    """
    study(name)
    path = recording_path(name, Path(folder) if folder else data_folder() / "results")
    if not path.exists():
        raise InputError(f"{path} is missing: run `pslib study {name}`")
    return read_results(path)


def recording_path(name: str, folder: Path) -> Path:
    """The file in `folder` that holds a finished study's runs."""
    return folder / f"{name}.jsonl.gz"


def run_study(
    name: str,
    results: Path,
    workers: int | None = None,
    progress: Progress = True,
    stop: threading.Event | None = None,
) -> list[Record] | None:
    """Do the runs of a study that `results` lacks. Return them all, or None if stopped first."""
    chosen = study(name)
    runs = list(chosen.runs())
    workers = workers or (1 if chosen.timed else None)
    records = sweep(runs, results, None, workers, progress, stop, retry_errors=True)
    return records if len(records) == len(runs) else None


def provenance(runs: pd.DataFrame) -> str:
    """When, where and how much, in a sentence."""
    versions = ", ".join(runs["pslib_version"].unique())
    processors = ", ".join(runs["processor"].unique())
    return (
        f"{runs['finished'].max()[:10]} with pslib {versions} on {processors}: {len(runs):,} runs, "
        f"{runs['censored'].sum():,} censored, {runs['seconds'].sum():,.0f} s of search."
    )
