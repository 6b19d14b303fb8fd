"""The studies of how far partitioning scales on the TSP, without a warm start.

The remedies were tuned on generator seeds from 100 up, which these studies do not use.
"""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import pslib
from pslib import generate
from pslib.experiments.plan import Run, plan
from pslib.families.tsp.problem import TSP

SIZES = (50, 100, 150, 200, 300)
LAYOUTS = {"uniform": range(4), "clustered": range(2)}  # and their seeds
TOLERANCE = 1.02
SHORT_RUN = 10_000  # nodes
REMEDIES: dict[str, dict[str, Any]] = {
    "the paper's method": {},
    "strong circuit": {"strong_circuit": True},
    "patience": {"patience": 100},
    "both": {"strong_circuit": True, "patience": 100},
}


def tuned(problem: TSP) -> dict[str, Any]:
    """The options that came nearest to optimal tours of 100 to 300 cities in short runs."""
    nearest_city = problem.distances.min(axis=1).mean()
    return {
        "heuristic": "repriced",
        "variable_order": "guided",
        "strong_circuit": True,
        "strategy": "restarts",
        "restart_fails": 20,
        "ties": f"within:{nearest_city / 5:.2g}",
    }


def long_run(cities: int) -> int:
    """About as many nodes as the slowest variant visits in ten seconds."""
    return 30_000_000 // cities


@cache
def _target(problem: TSP) -> float:
    """A proved bound stands in for the optimum, which can only make the target harder."""
    bound = pslib.solve(problem, "fast", strategy="best-first", node_limit=150).bound
    assert bound is not None
    return TOLERANCE * bound


def _runs(variants: Callable[[TSP], dict[str, Any]], nodes: Callable[[int], int]) -> Iterable[Run]:
    for cities in SIZES:
        options = {"target": _target, "node_limit": nodes(cities)}
        for layout, seeds in LAYOUTS.items():
            for problem in (generate.tsp(cities, layout, seed) for seed in seeds):
                labels = {"cities": cities, "layout": layout}
                yield from plan({problem.name: problem}, options, None, variants(problem), labels)


def remedies() -> list[Run]:
    return list(_runs(lambda problem: REMEDIES | {"tuned": tuned(problem)}, lambda _: SHORT_RUN))


def long_runs() -> list[Run]:
    chosen = {name: REMEDIES[name] for name in ("the paper's method", "both")}
    return list(_runs(lambda problem: chosen | {"tuned": tuned(problem)}, long_run))
