"""The leaves that a search visits, and the probability that it has succeeded by each."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from pslib.errors import InputError
from pslib.theory.traversal import Branches, Step, traverse
from pslib.theory.trees import Child, Levels, Tree, as_tree, branches, require_count

MAX_LEAVES = 10_000_000


class Leaf(NamedTuple):
    """A leaf of the model.

    Attributes
    ----------
    values
        For each level the position of its value, 0 for the likeliest.
    probability
        The probability that this leaf is the solution.
    discrepancy
        That of the leaf under labelling, and of its sub-problem under partitioning.
    wave
        The LDS wave or DDS iteration that visits it.
    """

    values: tuple[int, ...]
    probability: Fraction
    discrepancy: int
    wave: int


def cumulative_success(
    levels: Levels,
    branching: str = "partitioning",
    strategy: str = "lds",
    leaves: int | None = None,
    discrepancy_cost: str = "values",
) -> np.ndarray:
    """Return the probability of having found the solution after 1, 2, 3, ... leaves.

    Parameters
    ----------
    levels
        For each variable, the probability that each value is the right one. They sum to 1.
        Likelier values are tried first, and equal ones tie.
    branching
        ``labelling`` or ``partitioning``.
    strategy
        ``dfs``, ``lds``, ``lds-early`` or ``dds``.
    leaves
        How many leaves to visit. The array is shorter if the tree has fewer. By default, all.
    discrepancy_cost
        Whether a group costs the number of ``values`` or of ``groups`` before it. With ``ties``
        it costs the values, and under labelling each value costs as much as its group.

    Returns
    -------
    numpy.ndarray
        Entry i is the probability that the solution is among the first i + 1 leaves.

    Raises
    ------
    InputError
        If the levels are not probabilities, or over 10,000,000 leaves would be visited.

    Examples
    --------
    >>> cumulative_success([[0.9, 0.1], [0.4, 0.4, 0.2]], "labelling", "lds", leaves=4)
    array([0.36, 0.72, 0.76, 0.94])
    """
    tree = as_tree(levels)
    children = branches(tree, branching, discrepancy_cost)
    return np.cumsum(leaf_weights(children, strategy, leaf_budget(tree, leaves), float))


def visit_order(
    levels: Levels,
    branching: str = "partitioning",
    strategy: str = "lds",
    leaves: int | None = None,
    discrepancy_cost: str = "values",
) -> list[Leaf]:
    """Return the leaves in the order in which a search visits them.

    Parameters
    ----------
    levels
        For each variable, the probability that each value is the right one. They sum to 1.
    branching
        ``labelling`` or ``partitioning``.
    strategy
        ``dfs``, ``lds``, ``lds-early`` or ``dds``.
    leaves
        How many leaves to visit. By default, all.
    discrepancy_cost
        ``values``, ``groups`` or ``ties``, as for `pslib.theory.cumulative_success`.

    Returns
    -------
    list of Leaf
        It is shorter than `leaves` if the tree has fewer.
    """
    tree = as_tree(levels)
    budget = leaf_budget(tree, leaves)
    waves = traverse(branches(tree, branching, discrepancy_cost), strategy, budget)
    visits = (leaf for wave, steps in waves for leaf in _leaves(steps, wave))
    return list(islice(visits, budget))


def leaf_budget(tree: Tree, leaves: int | None) -> int:
    """The number of leaves to visit: those asked for, or all there are."""
    budget = math.prod(len(level) for level in tree)
    if leaves is not None:
        require_count("leaves", leaves, 0)
        budget = min(budget, int(leaves))
    if budget > MAX_LEAVES:
        raise InputError(f"too many leaves to list: set leaves to at most {MAX_LEAVES:,}")
    return budget


def leaf_weights(levels: Branches, strategy: str, budget: int, dtype: type) -> np.ndarray:
    """For each leaf visited, the product of the probabilities along its path."""
    pieces: list[np.ndarray] = [np.empty(0, dtype)]
    for _wave, steps in traverse(levels, strategy, budget):
        weight: np.ndarray = np.ones(1, dtype)
        for choices, parent, child, _ in steps:
            weight = weight[parent] * np.fromiter((c.probability for c in choices), dtype)[child]
        pieces.append(np.repeat(weight, steps[-1].size))
    return np.concatenate(pieces)[:budget]


def _leaves(steps: list[Step], wave: int) -> Iterator[Leaf]:
    paths: list[tuple[Child, ...]] = [()]
    for step in steps:
        extensions = zip(step.parent, step.child, strict=True)
        paths = [(*paths[parent], step.choices[child]) for parent, child in extensions]
    for path in paths:
        probability = math.prod((child.probability for child in path), start=Fraction(1))
        discrepancy = sum(child.cost for child in path)
        for values in product(*(child.values for child in path)):
            yield Leaf(values, probability, discrepancy, wave)
