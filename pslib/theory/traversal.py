"""The order in which a strategy reaches the sub-problems of a tree.

A strategy is a series of waves. A wave lists the children it may take at each level, in order, and
the cost that a path must add up to. Paths grow a level at a time, as arrays, and a sub-problem
counts whole, so the work depends on the leaf budget and not on the size of the tree.

LDS is after Harvey and Ginsberg, "Limited Discrepancy Search", IJCAI 1995, but a wave here takes
only the paths of exactly its cost. DDS is from Walsh, "Depth-Bounded Discrepancy Search", IJCAI
1997.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pslib.theory.trees import Child, require_choice

Branches = list[list[Child]]
STRATEGIES = ("dfs", "lds", "lds-early", "dds")


class Step(NamedTuple):
    """Path i extends path `parent[i]` of the level above by `choices[child[i]]`."""

    choices: list[Child]
    parent: np.ndarray
    child: np.ndarray
    size: np.ndarray  # the product of the group sizes on the path, capped at the budget


def _waves(levels: Branches, strategy: str) -> Iterator[tuple[int, Branches, int]]:
    """Each wave's number, the children that it may take at each level, and what its paths cost."""
    if strategy == "dfs":
        yield 0, levels, 0
    elif strategy == "dds":
        first = [level[:1] for level in levels]
        yield 0, first, 0
        for depth, level in enumerate(levels):
            if len(level) > 1:
                yield depth + 1, [*levels[:depth], level[1:], *first[depth + 1 :]], 0
    else:
        choices = levels if strategy == "lds" else [[*level[1:], level[0]] for level in levels]
        for cost in range(sum(level[-1].cost for level in levels) + 1):
            yield cost, choices, cost


def traverse(levels: Branches, strategy: str, budget: int) -> Iterator[tuple[int, list[Step]]]:
    """Yield each wave's number and steps, until its sub-problems hold `budget` leaves.

    The steps of a wave whose cost no path has are empty.
    """
    require_choice("strategy", strategy, STRATEGIES)
    for number, choices, cost in _waves(levels, strategy):
        if budget <= 0:
            return
        steps = list(_grow(choices, cost, strategy.startswith("lds"), budget))
        yield number, steps
        budget -= int(steps[-1].size.sum())


def _grow(wave: Branches, cost: int, counts_costs: bool, budget: int) -> Iterator[Step]:
    """Extend the wave's paths level by level, keeping those that lead to its first leaves."""
    costs = [np.array([counts_costs * child.cost for child in level]) for level in wave]
    widths = [np.array([len(child.values) for child in level]) for level in wave]
    # Entry (depth, k): the leaves under a node whose paths from there cost exactly k, capped.
    below = np.zeros((len(wave) + 1, cost + 1), dtype=np.int64)
    below[-1, 0] = 1
    for depth in reversed(range(len(wave))):
        by_cost = np.bincount(costs[depth], widths[depth]).astype(np.int64)
        below[depth] = np.minimum(np.convolve(below[depth + 1], by_cost)[: cost + 1], budget)
    unspent, size = np.array([cost]), np.array([1])
    for depth, choices in enumerate(wave):
        left = np.arange(below.shape[1])[:, None] - costs[depth]
        reach = np.where(left >= 0, below[depth + 1].take(left, mode="clip"), 0)
        parent, child = np.divmod(np.flatnonzero((reach > 0).take(unspent, axis=0)), len(choices))
        size = np.minimum(size[parent] * widths[depth][child], budget)
        unspent = unspent[parent] - costs[depth][child]
        total = np.cumsum(np.minimum(size * below[depth + 1][unspent], budget))
        kept = slice(np.searchsorted(total, budget) + 1)
        unspent, size = unspent[kept], size[kept]
        yield Step(choices, parent[kept], child[kept], size)
