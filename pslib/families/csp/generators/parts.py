"""What these generators share: seeded tables, and distances."""

import math
import random

from pslib.checks import whole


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
