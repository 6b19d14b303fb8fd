"""What all problems have in common."""

import hashlib
import shlex
from collections.abc import Hashable, Iterable
from numbers import Real
from typing import Any, Self

import numpy as np

from pslib.errors import InputError

MAX_CITIES = 5_000
MAX_ORDER = 256
# The length of any tour then stays below 2**53, so sums of whole distances are exact.
MAX_DISTANCE = 1e12


class RowError(InputError):
    """An error in one row of a table, counted from 0, which a reader turns into a line number."""

    def __init__(self, message: str, row: int = 0) -> None:
        super().__init__(message)
        self.row = row


class Frozen:
    """An object whose attributes and arrays are set once, also when it is unpickled."""

    # How the file or table was understood, in one line. Empty if nothing had to be decided.
    reading: str = ""

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed: build a new one")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed: build a new one")

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**state)

    def read_as(self, *notes: str) -> Self:
        """For a reader: record how it understood its input, as the problem's `reading`."""
        self._set(reading=" ".join("; ".join(filter(None, notes)).split()))
        return self

    def _display(self, summary: str) -> str:
        return f"<{summary}>" + f"\nRead as {self.reading}" * bool(self.reading)

    def _set(self, **attributes: Any) -> None:
        for value in attributes.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self.__dict__.update(attributes)


def digest(heading: str, array: np.ndarray) -> str:
    """Hash a heading and an array, with the same result on any byte order."""
    hasher = hashlib.sha256(heading.encode())
    hasher.update(np.ascontiguousarray(array, dtype=array.dtype.newbyteorder("<")).data)
    return hasher.hexdigest()


def option_hint(name: str, value: str | int) -> str:
    """Spell a reader option for both Python and the command line."""
    return f"{name}={value!r} (--{name} {shlex.quote(str(value))})"


def shown(value: object, width: int = 40) -> str:
    """Quote a user's value in a message, cut short if it is long."""
    text = repr(plain(value))
    return text if len(text) <= width else text[: width - 3] + "..."


def plain(value: Any) -> Any:
    """Turn a NumPy scalar into the Python value, which prints and serialises as users expect."""
    return value.item() if isinstance(value, np.generic) else value


def is_whole(value: Any) -> bool:
    """Whether a value is a number without a fraction. True and False do not count."""
    return isinstance(value, Real) and not isinstance(value, bool) and value % 1 == 0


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
