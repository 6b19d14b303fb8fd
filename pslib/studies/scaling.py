"""The studies of how far partitioning scales on the TSP, without a warm start.

The remedies were tuned on generator seeds from 100 up, which these studies do not use.
"""

from collections.abc import Callable, Iterable
from functools import cache
from itertools import product
from typing import Any

import pslib
from pslib import generate
from pslib.experiments.plan import plan
from pslib.experiments.task import Run
from pslib.families.tsp.problem import TSP

SIZES = (50, 100, 150, 200, 300)
LAYOUTS = {"uniform": range(4), "clustered": range(2)}  # and their seeds
TOLERANCE = 1.02
SHORT_RUN = 10_000  # nodes
LONG_RUN = 10  # seconds
REMEDIES: dict[str, dict[str, Any]] = {
    "the paper's method": {},
    "strong circuit": {"strong_circuit": True},
    "patience": {"patience": 100},
    "both": {"strong_circuit": True, "patience": 100},
}


def _within(problem: TSP, share: float) -> str:
    """A tie rule, in mean distances to the nearest city."""
    return f"within:{share * problem.distances.min(axis=1).mean():.2g}"


def tuned(problem: TSP) -> dict[str, Any]:
    """The options that came nearest to optimal tours of 100 to 300 cities in short runs.

    Parameters
    ----------
    problem
        The TSP. The tie tolerance is a fifth of its mean distance to a nearest city.

    Returns
    -------
    dict
        Options for `pslib.solve`.
    """
    return {
        "heuristic": "repriced",
        "variable_order": "guided",
        "strong_circuit": True,
        "strategy": "restarts",
        "restart_fails": 20,
        "ties": _within(problem, 1 / 5),
    }


@cache
def _target(problem: TSP) -> float:
    """A tour this short is within 2% of the optimum, because it is within 2% of a lower bound."""
    bound = pslib.solve(problem, "fast", strategy="best-first", node_limit=150).bound
    assert bound is not None
    return TOLERANCE * bound


def _runs(variants: Callable[[TSP], dict[str, Any]], **limit: int) -> Iterable[Run]:
    for cities, layout in product(SIZES, LAYOUTS):
        for problem in (generate.tsp(cities, layout, seed) for seed in LAYOUTS[layout]):
            named, options = {problem.name: problem}, {"target": _target, **limit}
            yield from plan(named, options, variants(problem), cities=cities, layout=layout)


def remedies() -> Iterable[Run]:
    """The study ``tsp-scaling``: each remedy, and the tuned options, for `SHORT_RUN` nodes."""
    return _runs(lambda problem: REMEDIES | {"tuned": tuned(problem)}, node_limit=SHORT_RUN)


def long_runs() -> Iterable[Run]:
    """The study ``tsp-long-runs``: five variants, each for `LONG_RUN` seconds."""

    def variants(problem: TSP) -> dict[str, Any]:
        return {name: REMEDIES[name] for name in ("the paper's method", "both")} | {
            "tuned": tuned(problem),
            "local search in ties": {"subproblem": "local-search", "ties": _within(problem, 4)},
            "local search alone": {"subproblem": "local-search", "ties": "best:100%"},
        }

    return _runs(variants, time_limit=LONG_RUN)
