"""Users' values as members of sets: equal ones, such as 1, 1.0 and True, count as one."""

from collections.abc import Hashable, Iterable
from typing import Any


class _Unhashable:
    """Stands in for a list or dict among the keys of a dict."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __hash__(self) -> int:
        return 0

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _Unhashable):
            return False
        try:
            return self.value is other.value or (self.value == other.value) is True
        except ValueError:  # arrays of different shapes
            return False


def key_of(value: Any) -> Hashable:
    try:
        hash(value)
    except TypeError:
        return _Unhashable(value)
    return value


def distinct(values: Iterable[Any]) -> tuple[Any, ...]:
    """The first of each set of equal values, ascending where they can be ordered."""
    listed = list(values)
    try:
        listed = list(dict.fromkeys(listed))
    except TypeError:
        keys = dict.fromkeys(map(key_of, listed))
        listed = [key.value if isinstance(key, _Unhashable) else key for key in keys]
    try:
        return tuple(sorted(listed))
    except (TypeError, ValueError):
        return tuple(listed)
