"""Lay arrays end to end for a kernel, storing only once an array that is listed many times."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pslib.engine.struct import Ints


def pooled(arrays: Sequence[NDArray[Any]]) -> tuple[Ints, NDArray[Any]]:
    """Where each array starts in the pool, and the pool."""
    different = {id(array): array.ravel() for array in arrays}
    starts = np.cumsum([0, *map(len, different.values())]).tolist()
    start_of = dict(zip(different, starts, strict=False))
    pool = np.concatenate(list(different.values())) if different else np.zeros(0)
    return np.array([start_of[id(array)] for array in arrays], dtype=np.int64), pool


def starts_of(lengths: Ints) -> Ints:
    """Where lists of these lengths start, if they are laid end to end."""
    return lengths.cumsum() - lengths


def places_in(lengths: Ints) -> Ints:
    """For each member of such lists, its place in its own."""
    return np.arange(lengths.sum()) - np.repeat(starts_of(lengths), lengths)
