"""Solve a problem from a file."""

import argparse
import atexit
import gc
import json
import sys
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

from pslib import datasets
from pslib.family import FAMILIES, Option
from pslib.io import read, read_bytes, write_solution
from pslib.io.decoding import MAX_BYTES
from pslib.io.options import ReadOptions
from pslib.options import all_options
from pslib.solving.run import solve


class _Names(NamedTuple):
    """An option's names in every family. They are costly to list, so only --help does."""

    about: Option

    def __str__(self) -> str:
        return ", ".join({name: 0 for kind in FAMILIES for name in self.about.names_for(kind)})


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add FILE, and a flag for each option of `pslib.solve` and of `pslib.read`."""
    text = "a problem's file, the name of a bundled or fetched instance, or - for standard input"
    parser.add_argument("file", metavar="FILE", help=text)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("-o", "--out", metavar="FILE", help="also write the solution to a file")
    group = parser.add_argument_group("search", "Each option overrides the preset.")
    for name, about in all_options().items():
        flag, text = "--" + name.replace("_", "-"), about.help
        if about.names:
            action = group.add_argument(flag, metavar="NAME", help=f"{text} One of: %(names)s")
            vars(action)["names"] = _Names(about)
        elif about.span:
            group.add_argument(flag, type=about.span[2], metavar="N", help=text)
        else:
            group.add_argument(flag, action=argparse.BooleanOptionalAction, help=text)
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


def run(arguments: argparse.Namespace) -> None:
    """Read, solve and print. The exit status is 0 whether or not there is a solution."""
    problem = read_problem(arguments)
    print(f"Read as {problem.reading}", file=sys.stderr if arguments.json else None, flush=True)
    # Python's last collection would walk all of Numba's objects, for a quarter of a second.
    atexit.register(gc.freeze)
    result = solve(problem, **{name: getattr(arguments, name) for name in all_options()})
    print(_as_json(result) if arguments.json else result)
    if arguments.json and result.advice:
        print(f"pslib: {result.advice}", file=sys.stderr)
    if arguments.out and result.solution is not None:
        write_solution(problem, result.solution, arguments.out)


def _plain(value: Any) -> Any:
    return sorted(value) if isinstance(value, set) else str(value)


def _as_json(result: Any) -> str:
    solutions = {"solutions": result.solutions} if result.options.all_solutions else {}
    return json.dumps(result.to_dict() | solutions, default=_plain)
