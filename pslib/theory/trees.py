"""Trees of the probability model: reading them, grouping their ties and generating them."""

import math
import random
from collections.abc import Collection, Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from pslib.errors import InputError

Levels = Iterable[Iterable[Any]]
Tree = tuple[tuple[Fraction, ...], ...]

BRANCHINGS = ("labelling", "partitioning")
PLACEMENTS = ("even", "top", "bottom", "random")
DISCREPANCY_COSTS = ("values", "groups", "ties")


class Child(NamedTuple):
    """One branch: its values (positions in the level), the probability of each, and its cost."""

    values: range
    probability: Fraction
    cost: int


def require_choice(name: str, value: str, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {value!r}; choose from {', '.join(choices)}")


def require_count(name: str, value: int, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise InputError(f"{name} is {value!r}; it must be a whole number, at least {least}")


def as_tree(levels: Levels) -> Tree:
    """Check the levels and return them as fractions, likeliest value first."""
    try:
        rows = [list(level) for level in levels]
    except TypeError:
        example = "[[0.9, 0.1], [0.4, 0.4, 0.2]]"
        raise InputError(f"a tree is a list of lists of probabilities, like {example}") from None
    if not rows:
        raise InputError("the tree has no levels")
    return tuple(_as_level(row, number) for number, row in enumerate(rows, 1))


def _as_level(row: list[Any], number: int) -> tuple[Fraction, ...]:
    level = sorted((_as_probability(entry, number) for entry in row), reverse=True)
    total = float(sum(level))
    if abs(total - 1) > 1e-6:
        raise InputError(f"level {number}: the probabilities sum to {total:g}, not 1")
    return tuple(level)


def _as_probability(entry: Any, number: int) -> Fraction:
    try:
        probability = Fraction(entry) if isinstance(entry, str | Fraction) else _meant(float(entry))
    except (TypeError, ValueError, ArithmeticError):
        raise InputError(f"level {number}: {entry!r} is not a probability") from None
    if not 0 <= probability <= 1:
        raise InputError(f"level {number}: {entry!r} is not between 0 and 1")
    return probability


@lru_cache(maxsize=1024)
def _meant(number: float) -> Fraction:
    """The fraction that a float stands for, so that 1/3 is a third and 0.1 + 0.2 ties with 0.3."""
    simple = Fraction(number).limit_denominator(10_000)
    return simple if math.isclose(simple, number, rel_tol=1e-13) else Fraction(f"{number:.13g}")


def branches(tree: Tree, branching: str, discrepancy_cost: str = "values") -> list[list[Child]]:
    """The children of a node at each level, left to right."""
    branching = "labelling" if branching == "labeling" else branching
    require_choice("branching", branching, BRANCHINGS)
    require_choice("discrepancy_cost", discrepancy_cost, DISCREPANCY_COSTS)
    return [list(_children(level, branching, discrepancy_cost)) for level in tree]


def _children(level: tuple[Fraction, ...], branching: str, cost: str) -> Iterator[Child]:
    group = range(0)
    for number, (probability, tie) in enumerate(groupby(level)):
        group = range(group.stop, group.stop + len(list(tie)))
        if branching == "partitioning":
            yield Child(group, probability, number if cost == "groups" else group.start)
        else:
            for i in group:
                yield Child(range(i, i + 1), probability, group.start if cost == "ties" else i)


def tied_tree(
    depth: int = 30,
    width: int = 3,
    share: float = 1 / 3,
    placement: str = "even",
    best: float = 0.95,
    decay: float = 0.25,
    tie_size: int = 2,
    seed: int = 0,
) -> list[list[float]]:
    """Return a tree of the family in the paper's Figure 2.

    The defaults give the paper's levels: (0.95, 0.04, 0.01), and (0.495, 0.495, 0.01) with a tie.

    Parameters
    ----------
    depth, width
        The number of variables, and of values for each.
    share
        The share of levels that have a tie, from 0 to 1.
    placement
        Where those levels lie: ``even`` (from the root on, at equal steps), ``top``, ``bottom`` or
        ``random``.
    best
        The probability of the first value at a level without a tie, above 0.5.
    decay
        The other values share the rest, each `decay` times as likely as the one before.
    tie_size
        At a level with a tie, this many of the first values share their probability equally.
    seed
        For random placement.

    Returns
    -------
    list of list of float
        The levels from the root down, each with its likeliest value first.
    """
    require_count("depth", depth, 1)
    require_count("width", width, 2)
    require_count("tie_size", tie_size, 2)
    if not 0 <= share <= 1:
        raise InputError(f"share is {share!r}; it must lie between 0 and 1")
    for name, value, low in ("best", best, 0.5), ("decay", decay, 0):
        if not low < value < 1:
            raise InputError(f"{name} is {value!r}; it must lie strictly between {low} and 1")
    if tie_size > width:
        raise InputError(f"a tie of {tie_size} values does not fit a width of {width}")
    weights = [decay**position for position in range(width - 1)]
    untied = [best] + [(1 - best) * weight / sum(weights) for weight in weights]
    tied = [sum(untied[:tie_size]) / tie_size] * tie_size + untied[tie_size:]
    with_tie = _tied_levels(depth, round(share * depth), placement, seed)
    return [list(tied if level in with_tie else untied) for level in range(depth)]


def _tied_levels(depth: int, count: int, placement: str, seed: int) -> Collection[int]:
    require_choice("placement", placement, PLACEMENTS)
    if placement == "even":
        return {index * depth // count for index in range(count)}
    if placement == "random":
        return set(random.Random(seed).sample(range(depth), count))
    return range(count) if placement == "top" else range(depth - count, depth)
