"""Run notebooks and write one self-contained HTML report of each, with an index."""

import argparse
from pathlib import Path

NOTEBOOKS_HELP = (
    "a file, a folder or a short name such as tsp "
    "(default: your copy of the notebooks if it is here, or else the shipped ones)"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the choice of notebooks and where their reports go."""
    parser.add_argument("notebooks", nargs="*", metavar="NOTEBOOK", help=NOTEBOOKS_HELP)
    text = "default: %(default)s"
    parser.add_argument("--out", type=Path, default=Path("reports"), metavar="DIR", help=text)
    parser.add_argument("--hide-code", action="store_true", help="leave the code cells out")
    text = "notebooks run at once (default: one a core)"
    parser.add_argument("--workers", type=int, metavar="N", help=text)


def run(arguments: argparse.Namespace) -> int:
    """Build the reports. The exit status is 1 if a notebook failed."""
    from pslib.reports.build import build_reports
    from pslib.reports.notebooks import find_notebooks

    notebooks = find_notebooks(arguments.notebooks)
    failed = build_reports(notebooks, arguments.out, arguments.hide_code, arguments.workers)
    return 1 if failed else 0
