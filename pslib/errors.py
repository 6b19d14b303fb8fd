"""The errors and warnings that pslib raises on purpose, and the words that they are made of."""

import shlex
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any


class InputError(ValueError):
    """A file, problem or option that pslib cannot use. The message names the cause."""


class AmbiguousKindError(InputError):
    """A table that could hold several kinds of problem. The option `kind` settles it."""


class RowError(InputError):
    """An error in one row of a table, counted from 0, which a reader turns into a line number."""

    def __init__(self, message: str, row: int = 0) -> None:
        super().__init__(message)
        self.row = row


class LineError(InputError):
    """An error on one line of a file, counted from 1. The caller adds the file's name.

    The user then sees it as the error that it `becomes`.
    """

    def __init__(self, cause: str, line: int = 1, becomes: type[InputError] = InputError) -> None:
        super().__init__(cause)
        self.line, self.becomes = line, becomes


class InputWarning(UserWarning):
    """Input that pslib used, but may have misread. The message names the option that settles it."""


def warn(message: str) -> None:
    """Issue an InputWarning that points at the user's own call."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("pslib.", "functools")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


@contextmanager
def on_lines(lines: Sequence[int]) -> Iterator[None]:
    """Point errors from a problem's own checks at the lines that its rows were read from."""
    try:
        yield
    except LineError:
        raise
    except InputError as error:
        row = error.row if isinstance(error, RowError) else 0
        raise LineError(str(error), lines[min(row, len(lines) - 1)]) from None


@contextmanager
def naming(source: str, unit: str = "line") -> Iterator[None]:
    """Put the file's name, and the line or row if it is known, in front of any InputError."""
    try:
        yield
    except LineError as error:
        raise error.becomes(f"{source}, {unit} {error.line}: {error}") from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def option_hint(name: str, value: str | int) -> str:
    """Spell a reader option for both Python and the command line."""
    return f"{name}={value!r} (--{name} {shlex.quote(str(value))})"


def shown(value: object, width: int = 40) -> str:
    """Quote a user's value in a message, cut short if it is long."""
    text = repr(plain(value))
    return text if len(text) <= width else text[: width - 3] + "..."


def shortened(name: object, width: int) -> str:
    """A name on one line of at most `width` characters."""
    text = " ".join(str(name).split())
    return text if len(text) <= width else text[: width - 1] + "…"


def counted(count: int, noun: str) -> str:
    """A number of things in words, such as "1 node" or "2,000 nodes"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def plain(value: Any) -> Any:
    """Turn a NumPy scalar into the Python value, which prints and serialises as users expect."""
    numpy = sys.modules.get("numpy")  # which `import pslib` does not load
    return value.item() if numpy and isinstance(value, numpy.generic) else value
