"""The cycles of a permutation of the cities."""

import numpy as np

from pslib.engine.struct import Ints


def rotated(order: Ints, first: int = 1) -> Ints:
    """The same cycle from another position. By default, what follows each city."""
    return np.concatenate([order[first:], order[:first]])  # a tenth of the time of `np.roll`


def cycles_of(successor: list[int]) -> list[list[int]]:
    """Cities count from 0. Each cycle starts at its lowest city, and they come in that order."""
    left, cycles = dict(enumerate(successor)), []
    while left:
        cycle = [next(iter(left))]
        while (city := left.pop(cycle[-1])) != cycle[0]:
            cycle.append(city)
        cycles.append(cycle)
    return cycles
