"""The `pslib` command. Each sub-command is a module here with `add_arguments` and `run`.

`run` returns nothing, or an exit status.
"""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

import pslib
from pslib.errors import InputError, InputWarning

COMMANDS = ("solve", "generate", "fetch", "lab", "report", "study", "minizinc")

_BAD_INPUT = 2
_INTERRUPTED = 130
_CLOSED_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = _parser(words)
    if not words:
        parser.print_help()
        return 0
    arguments = parser.parse_args(words)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A city's name may not exist in the terminal's code page.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(action="always", category=InputWarning):
            warnings.showwarning = _show_warning
            status = import_module(f"{__name__}.{arguments.command}").run(arguments)
        sys.stdout.flush()
        return status or 0
    except InputError as error:
        print(f"pslib: {error}", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        print("pslib: interrupted", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes stdout again as it exits, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _CLOSED_PIPE


def _parser(words: list[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="pslib", description=pslib.__doc__)
    parser.add_argument("--version", action="version", version=f"pslib {pslib.__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    # A command pays only for its own imports.
    for name in words[:1] if words and words[0] in COMMANDS else COMMANDS:
        module = import_module(f"{__name__}.{name}")
        summary = (module.__doc__ or "").partition("\n")[0]
        module.add_arguments(commands.add_parser(name, help=summary, description=summary))
    return parser


def _show_warning(message: Warning | str, *_where: object, **_stream: object) -> None:
    print(f"pslib: warning: {message}", file=sys.stderr)
