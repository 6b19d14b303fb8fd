"""Refusing bad input: pslib's errors and warnings, their wording, and the commonest checks."""

import shlex
import sys
import warnings
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Real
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


def is_whole(value: Any) -> bool:
    """Whether a value is a number without a fraction. True and False do not count."""
    return isinstance(value, Real) and not isinstance(value, bool) and value % 1 == 0


def whole(value: Any, what: str) -> int:
    """An argument as an int. If it is no whole number, the error calls it `what`."""
    if not is_whole(value):
        raise InputError(f"{what} must be a whole number, not {shown(value)}")
    return int(value)


def is_frame(value: object) -> bool:
    """Recognise a DataFrame without importing pandas."""
    return hasattr(value, "columns") and hasattr(value, "to_numpy")


def check_size(size: int, limit: int, what: str) -> None:
    """Refuse an order or a number of cities before anything of that size is allocated."""
    if size < 1:
        raise InputError(f"{what} must be at least 1, not {size}")
    if size > limit:
        raise InputError(f"{what} is {shown(size)}, above the limit of {limit}")


def distinct_names(names: Iterable[Hashable], count: int, what: str) -> tuple[Any, ...]:
    """Check that there are `count` names and that none is repeated."""
    try:
        listed = tuple(map(plain, names))
        set(listed)
    except TypeError:
        raise InputError(f"the {what}s must be a list of names or numbers") from None
    if len(listed) != count:
        raise InputError(f"{count} {what}s are needed, but {len(listed)} are given")
    seen = set()
    for position, name in enumerate(listed):
        if name in seen:
            raise RowError(f"duplicate {what} {shown(name)}", position)
        seen.add(name)
    return listed


def take_objective(options: dict[str, Any], **named: Any) -> dict[str, Any]:
    """Take `minimise` and `maximise`, in either spelling, out of `options` and `named`.

    Returns those that are given, in the spelling with an s.
    """
    goals = {}
    for goal, other in (("minimise", "minimize"), ("maximise", "maximize")):
        spelt = options.pop(goal, named.get(goal)), options.pop(other, None)
        given = [objective for objective in spelt if objective is not None]
        if len(given) > 1:
            raise InputError(f"give {goal} or {other}, not both")
        if given:
            goals[goal] = given[0]
    return goals
