"""Users' values and the numbers that stand for them. Equal ones, as 1, 1.0 and True, are one."""

from bisect import bisect_left
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import compress
from operator import sub
from typing import Any

import numpy as np

from pslib.propagation.constraints import Range
from pslib.propagation.integers import UNBOUNDED

_PRECISE = (int, float, np.integer, Fraction, Decimal)


class _Unhashable:
    """Stands in for a list or dict among the keys of a dict."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __hash__(self) -> int:
        return _content_hash(self.value)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _Unhashable):
            return False
        try:
            return self.value is other.value or (self.value == other.value) is True
        except ValueError:  # arrays of different shapes
            return False


def _content_hash(value: Any) -> int:
    """The same for equal values, and as a rule different for others, so that sets stay quick."""
    equality: Any = type(value).__eq__
    if equality in (list.__eq__, tuple.__eq__):
        return hash(tuple(map(_content_hash, value)))
    if isinstance(value, dict):
        return hash(frozenset(zip(value, map(_content_hash, value.values()), strict=True)))
    if isinstance(value, set):
        return hash(frozenset(value))
    if isinstance(value, np.ndarray):  # its == gives no yes or no, so it equals only itself
        return id(value)
    try:
        return hash(value)
    except TypeError:
        return 0


def key_of(value: Any) -> Hashable:
    try:
        hash(value)
    except TypeError:
        return _Unhashable(value)
    return value


def keys_of(values: Sequence[Any]) -> Sequence[Hashable]:
    """The `key_of` each value."""
    try:
        hash(tuple(values))
    except TypeError:
        return list(map(key_of, values))
    return values


def contains(domain: Sequence[Any], value: Any) -> bool:
    """Whether a value is among these. It is found soonest in the order that `distinct` gives."""
    key = key_of(value)
    with suppress(TypeError, ValueError, IndexError):  # the values may have no order
        if key_of(domain[bisect_left(domain, value)]) == key:
            return True
    if key is value:
        with suppress(ValueError):  # the domain may hold arrays
            return value in domain
    return key in map(key_of, domain)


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


class Values:
    """A domain with its numbers, ascending. Variables with the same domain share one."""

    def __init__(self, objects: Sequence[Any], numbers: np.ndarray) -> None:
        self.objects, self.numbers = objects, numbers
        self.width = int(numbers[-1]) + 1 if len(numbers) else 0
        self._subsets: dict[bytes, Values] = {}

    def __len__(self) -> int:
        return len(self.objects)

    @cached_property
    def by_number(self) -> Any:
        """The values, to be indexed by their numbers."""
        if self.width == len(self):
            return self.objects
        return dict(zip(self.numbers.tolist(), self.objects, strict=True))

    @cached_property
    def number_of(self) -> dict[Hashable, int]:
        """The numbers, by the `key_of` each value."""
        return dict(zip(keys_of(self.objects), self.numbers.tolist(), strict=True))

    @cached_property
    def ranges(self) -> list[Range]:
        """The numbers, as an `IntegerModel` takes them."""
        if self.width == len(self):
            return [(0, self.width - 1)]
        lasts = np.flatnonzero(np.diff(self.numbers) > 1)
        lows, highs = self.numbers[np.r_[0, lasts + 1]], self.numbers[np.r_[lasts, -1]]
        return list(zip(lows.tolist(), highs.tolist(), strict=True))

    @cached_property
    def shift(self) -> int | None:
        """What each value exceeds its number by, if these are integers and that is the same."""
        if not are_integers(self.objects):
            return None
        shifts = set(map(sub, map(int, self.objects), self.numbers.tolist()))
        return shifts.pop() if len(shifts) == 1 and abs(min(shifts)) < UNBOUNDED else None

    @cached_property
    def renaming(self) -> int | dict[int, Any]:
        """The `shift`, or else the values by number."""
        named = zip(self.numbers.tolist(), self.objects, strict=True)
        return dict(named) if self.shift is None else self.shift

    def subset(self, chosen: Sequence[bool]) -> "Values":
        key = bytes(chosen)
        if key not in self._subsets:
            objects = list(compress(self.objects, chosen))
            self._subsets[key] = Values(objects, self.numbers[np.flatnonzero(chosen)])
        return self._subsets[key]

    def spread(self, weights: Any) -> np.ndarray:
        """A weight for each value, by number. Gaps repeat a neighbour, which keeps any order."""
        places = np.searchsorted(self.numbers, np.arange(self.width))
        return np.asarray(weights, dtype=float)[places]


def lex_ranks(values: Values) -> np.ndarray:
    """By number: the value itself if these are numbers that floats tell apart, else its place."""
    ranks = as_floats(values.objects)
    is_usable = ranks is not None and (np.diff(ranks) > 0).all()
    return values.spread(ranks if is_usable else values.numbers + 1)


def as_floats(numbers: Sequence[Any]) -> np.ndarray | None:
    """None unless all are finite numbers that compute at least as precisely as floats."""
    if not all(issubclass(kind, _PRECISE) for kind in set(map(type, numbers))):
        return None
    try:
        floats = np.array(numbers, dtype=float)
    except (OverflowError, ValueError):
        return None
    return floats if np.isfinite(floats).all() else None


def are_integers(numbers: Sequence[Any]) -> bool:
    return all(issubclass(kind, int | np.integer) for kind in set(map(type, numbers)))
