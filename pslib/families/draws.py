"""What the generators share.

Every draw comes from `random.Random.random`, whose stream Python keeps the same in all versions,
so a seed names the same instance everywhere.
"""

import math
import random
from collections.abc import Callable
from typing import Any

import numpy as np

from pslib.errors import check_size, whole

Draw = Callable[[], float]


def size(value: Any, most: int, what: str) -> int:
    """An argument as an int from 1 to `most`. Errors call it `what`."""
    check_size(whole(value, what), most, what)
    return int(value)


def permutation(count: int, draw: Draw) -> np.ndarray:
    """The numbers from 0 to ``count - 1`` in a random order, made from `count` draws."""
    return np.argsort([draw() for _ in range(count)], kind="stable")


class Dice:
    """Whole numbers from a seed, the same on every machine."""

    def __init__(self, seed: int) -> None:
        self.draw = random.Random(whole(seed, "the seed")).random

    def roll(self, least: int, most: int) -> int:
        return least + int(self.draw() * (most - least + 1))

    def row(self, length: int, least: int, most: int) -> list[int]:
        return [self.roll(least, most) for _ in range(length)]

    def costs(self, values: int) -> dict[int, int]:
        """A cost from 1 to 99 for each of the values 0, 1, 2, ..."""
        return dict(enumerate(self.row(values, 1, 99)))

    def places(self, count: int) -> list[list[int]]:
        """Points in a square of side 100."""
        return [self.row(2, 0, 100) for _ in range(count)]


def distance(one: list[int], other: list[int]) -> int:
    """Rounded up, so that no detour is shorter than the direct way."""
    return math.ceil(math.sqrt((one[0] - other[0]) ** 2 + (one[1] - other[1]) ** 2))
