"""Run the long studies behind the notebooks, and record their results."""

import argparse
from pathlib import Path

from pslib.datasets import data_folder
from pslib.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the choice of studies and where they go."""
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: all; see --list")
    parser.add_argument("--list", action="store_true", help="name the studies and exit")
    text = "default: data/results in a checkout, else results"
    parser.add_argument("--out", type=Path, metavar="DIR", help=text)
    text = "default: all cores, but one where time is shown"
    parser.add_argument("--workers", type=int, metavar="N", help=text)


def run(arguments: argparse.Namespace) -> None:
    """Record each study. After a kill, the same command does only the runs that are left."""
    from pslib.studies.catalogue import STUDIES, study

    studies = {name: study(name) for name in arguments.names or STUDIES}
    if arguments.list:
        print("\n".join(f"{name:<20}{chosen.title}" for name, chosen in studies.items()))
        return
    if arguments.workers is not None and arguments.workers < 1:
        raise InputError(f"--workers must be at least 1, not {arguments.workers}")
    # An installed package is no place to write in.
    is_installed = data_folder().is_relative_to(Path(__file__).resolve().parents[1])
    folder = arguments.out or (Path("results") if is_installed else data_folder() / "results")
    journals = {name: folder / f"{name}.unfinished.jsonl" for name in studies}
    refusals = []
    for name, journal in journals.items():
        try:
            _record(name, journal, arguments.workers)
        except InputError as error:
            refusals.append(f"{name} was not recorded: {error}")
    if refusals:
        raise InputError("\n".join(refusals))
    for journal in journals.values():
        journal.unlink()


def _record(name: str, journal: Path, workers: int | None) -> None:
    """Run what is left of a study, and write its recording unless a run raised."""
    from pslib.experiments.journal import write_compressed
    from pslib.studies.recording import recording_path, run_study

    records = run_study(name, journal, workers)
    if records is None:
        raise KeyboardInterrupt
    if errors := [r["outcome"]["error"] for r in records if r["outcome"]["status"] == "error"]:
        raise InputError(f"{len(errors)} runs raised, the first: {errors[0]}")
    path = recording_path(name, journal.parent)
    write_compressed(path, records)
    print(f"Wrote {path} ({len(records):,} runs)")
