"""What the generators share.

Every draw comes from `random.Random.random`, whose stream Python keeps the same in all versions,
so a seed names the same instance everywhere.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from pslib.checks import check_size, whole

Draw = Callable[[], float]


def size(value: Any, most: int, what: str) -> int:
    """An argument as an int from 1 to `most`. Errors call it `what`."""
    check_size(whole(value, what), most, what)
    return int(value)


def permutation(count: int, draw: Draw) -> np.ndarray:
    """The numbers from 0 to ``count - 1`` in a random order, made from `count` draws."""
    return np.argsort([draw() for _ in range(count)], kind="stable")
