"""Lay lists and arrays end to end for a kernel, storing only once one that is listed many times."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from itertools import chain
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from pslib.engine.struct import Ints

T = TypeVar("T")


def flat(lists: Iterable[Iterable[int]]) -> Ints:
    """The members of all the lists."""
    return np.fromiter(chain.from_iterable(lists), np.int64)


def end_to_end(lists: Sequence[Collection[int]]) -> tuple[Ints, Ints]:
    """Where each list starts and the last one ends, and the members."""
    return flat([[0], map(len, lists)]).cumsum(), flat(lists)


def shared(items: Sequence[T], key: Callable[[T], Hashable] = id) -> tuple[list[T], Ints]:
    """One item for each key, and which of those stands for each of the items."""
    numbers: dict[Hashable, int] = {}
    which = [numbers.setdefault(key(item), len(numbers)) for item in items]
    return list(dict(zip(which, items, strict=True)).values()), np.array(which, np.int64)


def pooled(arrays: Sequence[NDArray[Any]]) -> tuple[Ints, NDArray[Any]]:
    """Where each array starts in the pool, and the pool."""
    different, which = shared(arrays)
    starts = starts_of(np.array([array.size for array in different], np.int64))
    return starts[which], np.concatenate(different, axis=None) if different else np.zeros(0)


def starts_of(lengths: Ints) -> Ints:
    """Where lists of these lengths start, if they are laid end to end."""
    return lengths.cumsum() - lengths


def places_in(lengths: Ints) -> Ints:
    """For each member of such lists, its place in its own."""
    return np.arange(lengths.sum()) - np.repeat(starts_of(lengths), lengths)
