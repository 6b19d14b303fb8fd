"""The FILE argument and the reader options, for commands that read a problem."""

import argparse
import sys
from dataclasses import fields
from pathlib import Path
from typing import Any

from pslib import datasets
from pslib.io import read, read_bytes
from pslib.io.decoding import MAX_BYTES
from pslib.io.options import ReadOptions


def add_reader_arguments(parser: argparse.ArgumentParser) -> None:
    """Add FILE, and a flag for each option of `pslib.read`."""
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a problem's file, the name of a bundled or fetched instance, or - for standard input",
    )
    group = parser.add_argument_group("reading", "For a file that is ambiguous, or was misread.")
    for option in fields(ReadOptions):
        group.add_argument(
            f"--{option.name}",
            action="append" if option.name == "data" else "store",
            type=int if option.name == "order" else str,
            choices=option.metadata["choices"] or None,
            metavar="MARK" if option.name == "decimal" else None,
            help=option.metadata["help"],
        )


def read_problem(arguments: argparse.Namespace) -> Any:
    """Read the problem that the arguments name."""
    options = {option.name: getattr(arguments, option.name) for option in fields(ReadOptions)}
    source = arguments.file
    if source == "-":
        content = sys.stdin.buffer.read(MAX_BYTES + 1)
        return read_bytes(content, "standard input", options.pop("data"), **options)
    if not Path(source).exists():
        source = datasets.bundled().get(source) or datasets.public().get(source) or source
    return read(source, **options)
