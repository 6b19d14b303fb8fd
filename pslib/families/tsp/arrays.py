"""Small operations on the cycles of a permutation, and on a matrix of distances.

Passes over a matrix take a block of rows at a time, so steps are short and no large copy is made.
"""

from collections.abc import Callable, Generator, Iterable

import numpy as np

from pslib.engine.struct import FloatTable, Ints, IntTable

_BLOCK_ENTRIES = 500_000


def row_blocks(cities: int) -> list[slice]:
    """Slices that cut a square matrix into blocks of rows."""
    rows = _BLOCK_ENTRIES // cities
    return [slice(first, first + rows) for first in range(0, cities, rows)]


def nearest_successors(
    costs_of: Callable[[slice], FloatTable], cities: int, count: int
) -> Generator[None, None, IntTable]:
    """For each city, those it has the cheapest arcs to, nearest first."""
    count, blocks = min(count, cities), []
    for costs in map(costs_of, row_blocks(cities)):
        nearest = np.argpartition(costs, count - 1)[:, :count]
        rows = np.arange(len(costs))[:, None]
        blocks.append(nearest[rows, np.argsort(costs[rows, nearest], kind="stable")])
        yield
    return np.concatenate(blocks)


def finest_distance(distances: FloatTable) -> float:
    """The least size of a distance other than 0, or 0 if there is none."""
    sizes = (np.abs(distances[rows]) for rows in row_blocks(len(distances)))
    finest = min(block.min(where=block > 0, initial=np.inf) for block in sizes)
    return float(finest) if finest < np.inf else 0.0


def edge_table(edges: Iterable[tuple[int, int]]) -> IntTable:
    """Pairs of city numbers as rows of cities from 0."""
    return np.array(list(edges), dtype=np.int64).reshape(-1, 2) - 1


def rotated(order: Ints, first: int = 1) -> Ints:
    """The same cycle from another position. By default, what follows each city."""
    return np.concatenate([order[first:], order[:first]])  # a tenth of the time of `np.roll`


def cycles_of(successor: list[int]) -> list[list[int]]:
    """The cycles of a permutation of the cities from 0, each from its lowest and in that order."""
    left, cycles = dict(enumerate(successor)), []
    while left:
        cycle = [next(iter(left))]
        while (city := left.pop(cycle[-1])) != cycle[0]:
            cycle.append(city)
        cycles.append(cycle)
    return cycles
