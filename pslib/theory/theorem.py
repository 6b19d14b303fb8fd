"""Theorem 1 put to the test, in exact arithmetic.

The theorem says that after any number of leaves, partitioning has succeeded with at least the
probability that labelling has.
"""

import math
import random
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from pslib.theory.success import leaf_budget, leaf_weights
from pslib.theory.trees import BRANCHINGS, Levels, Tree, as_tree, branches, require_count


@dataclass(frozen=True, repr=False)
class Verdict:
    """Whether Theorem 1 holds on one tree.

    Attributes
    ----------
    levels, strategy, discrepancy_cost
        What was checked.
    leaves
        How many leaves were checked.
    violations
        Each number of leaves after which labelling is strictly ahead.
    worst
        The number of leaves after which labelling is furthest ahead, or None.
    shortfall, lead
        The most by which partitioning is ever behind, and ahead.
    leaves_saved
        The expected number of leaves visited by labelling, less that of partitioning.
    """

    levels: Tree
    strategy: str
    discrepancy_cost: str
    leaves: int
    violations: tuple[int, ...]
    worst: int | None
    shortfall: Fraction
    lead: Fraction
    leaves_saved: Fraction

    @property
    def holds(self) -> bool:
        """True if partitioning is never behind."""
        return not self.violations

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        if self.holds:
            return f"Theorem 1 holds under {self.strategy} at all {self.leaves:,} leaves checked."
        exact = f"{self.shortfall} = " if self.shortfall.denominator < 10**6 else ""
        return (
            f"Theorem 1 fails under {self.strategy} at {len(self.violations):,} of "
            f"{self.leaves:,} leaves: after {self.worst:,}, labelling leads by "
            f"{exact}{float(self.shortfall):.4g}."
        )


@dataclass(frozen=True, repr=False)
class Survey:
    """The verdicts on many random trees.

    Attributes
    ----------
    verdicts
        One `Verdict` for each tree, in the order in which they were drawn.
    """

    verdicts: tuple[Verdict, ...]

    @property
    def counterexamples(self) -> list[Verdict]:
        """The trees on which the theorem fails: smallest first, then by largest shortfall."""
        failures = (verdict for verdict in self.verdicts if not verdict.holds)
        return sorted(failures, key=lambda verdict: (verdict.leaves, -verdict.shortfall))

    def summary(self) -> dict[str, float]:
        """Say how often the theorem fails, by how much, and which branching is quicker.

        Returns
        -------
        dict
            ``fails on`` is a share of the trees, and the median and largest ``shortfall`` are over
            those trees. The two ``quicker on`` are the shares on which that branching expects to
            visit fewer leaves.
        """
        shortfalls = [float(verdict.shortfall) for verdict in self.counterexamples]
        saved = np.array([float(verdict.leaves_saved) for verdict in self.verdicts])
        return {
            "fails on": len(shortfalls) / len(self.verdicts),
            "median shortfall": float(np.median(shortfalls or [0])),
            "largest shortfall": max(shortfalls, default=0.0),
            "partitioning quicker on": float(np.mean(saved > 0)),
            "labelling quicker on": float(np.mean(saved < 0)),
        }

    def __repr__(self) -> str:
        failures, trees = len(self.counterexamples), len(self.verdicts)
        return f"Theorem 1 fails on {failures:,} of {trees:,} random trees."


def check_theorem(
    levels: Levels,
    strategy: str = "lds",
    leaves: int | None = None,
    discrepancy_cost: str = "values",
) -> Verdict:
    """Check Theorem 1 on one tree, with no rounding.

    Parameters
    ----------
    levels
        For each variable, the probability that each value is the right one. They sum to 1.
        One may also be a fraction or a string such as ``"1/3"``. The float 0.1 is one tenth.
    strategy
        ``dfs``, ``lds``, ``lds-early`` or ``dds``.
    leaves
        How many leaves to check. By default, all.
    discrepancy_cost
        ``values``, ``groups`` or ``ties``, as for `pslib.theory.cumulative_success`.

    Returns
    -------
    Verdict
        It counts as true if partitioning is never behind.
    """
    tree = as_tree(levels)
    budget = leaf_budget(tree, leaves)
    # Whole numbers over one denominator are far quicker than fractions.
    scales = [math.lcm(*(probability.denominator for probability in level)) for level in tree]
    whole: Any = [[int(p * by) for p in level] for level, by in zip(tree, scales, strict=True)]
    scale = math.prod(scales)
    both = (branches(whole, branching, discrepancy_cost) for branching in BRANCHINGS)
    labelling, partitioning = (leaf_weights(one, strategy, budget, object) for one in both)
    margins = [0, *np.cumsum(partitioning - labelling)]  # after 0, 1, 2, ... leaves
    violations = tuple(count for count, margin in enumerate(margins) if margin < 0)
    return Verdict(
        levels=tree,
        strategy=strategy,
        discrepancy_cost=discrepancy_cost,
        leaves=budget,
        violations=violations,
        worst=min(violations, key=margins.__getitem__, default=None),
        shortfall=Fraction(-min(margins), scale),
        lead=Fraction(max(margins), scale),
        leaves_saved=Fraction(sum(margins[:-1]), scale),
    )


def survey_theorem(
    strategy: str = "lds",
    trees: int = 200,
    max_depth: int = 4,
    max_width: int = 4,
    discrepancy_cost: str = "values",
    seed: int = 0,
) -> Survey:
    """Search random trees for counterexamples to Theorem 1.

    Depth and widths are uniform from 2 to their maximum. Each value gets a whole weight from 1 to
    20 or, one time in three, the weight of the value before. Trees without a tie are drawn again.
    A seed gives the same trees under every strategy.

    Parameters
    ----------
    strategy
        ``dfs``, ``lds``, ``lds-early`` or ``dds``.
    trees
        How many trees to check, each at all its leaves.
    max_depth, max_width
        The most levels of a tree, and the most values of a level. At least 2.
    discrepancy_cost
        ``values``, ``groups`` or ``ties``, as for `pslib.theory.cumulative_success`.
    seed
        For drawing the trees.

    Returns
    -------
    Survey
        The verdict on each tree.
    """
    require_count("trees", trees, 1)
    require_count("max_depth", max_depth, 2)
    require_count("max_width", max_width, 2)
    rng = random.Random(seed)
    sample = (random_tree(rng, max_depth, max_width) for _ in range(trees))
    return Survey(tuple(check_theorem(tree, strategy, None, discrepancy_cost) for tree in sample))


def random_tree(rng: random.Random, max_depth: int, max_width: int) -> Tree:
    """A tree with at least one tie, whose levels come from whole weights between 1 and 20."""
    while True:
        tree = tuple(_random_level(rng, max_width) for _ in range(rng.randint(2, max_depth)))
        if any(len(set(level)) < len(level) for level in tree):
            return tree


def _random_level(rng: random.Random, max_width: int) -> tuple[Fraction, ...]:
    weights = [rng.randint(1, 20)]
    for _ in range(rng.randint(2, max_width) - 1):
        repeats = rng.random() < 1 / 3
        weights.append(weights[-1] if repeats else rng.randint(1, 20))
    return tuple(Fraction(weight, sum(weights)) for weight in sorted(weights, reverse=True))
