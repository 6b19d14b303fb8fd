"""The studies behind the notebooks: their instances, options and limits.

Limits are counts wherever possible, so that a rerun gives the same fails and nodes on any machine.
"""

from collections.abc import Callable, Iterable
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

import pslib
from pslib import datasets, generate
from pslib.errors import InputError
from pslib.experiments.plan import plan
from pslib.experiments.task import Run
from pslib.families.latin.problem import LatinSquare
from pslib.families.tsp.problem import TSP
from pslib.studies import scaling
from pslib.studies.families import orders, protocol
from pslib.studies.paper import paper_table, size_of

BOTH = ["labelling", "partitioning"]
LABELLING, PARTITIONING = ({"branching": branching} for branching in BOTH)
STRATEGIES = ["dfs", "lds", "lds-early", "dds"]
NEAR_TIES = ["exact", "within:0.1", "within:0.3", "within:0.6"]
LIMIT: dict[str, Any] = {"node_limit": 50_000}


class Study(NamedTuple):
    """A study's title, and a function that plans its runs."""

    title: str
    runs: Callable[[], Iterable[Run]]
    timed: bool = False  # its seconds are shown, so its runs go one at a time


def _squares(order: int, holes: int, count: int) -> dict[str, LatinSquare]:
    # The same seed at another hole count would punch the same square, so each size has its own.
    seeds = range(1000 * holes, 1000 * holes + count)
    return {s.name: s for s in (generate.latin_square(order, holes, True, seed) for seed in seeds)}


def _tours(cities: int, count: int) -> dict[str, TSP]:
    return {tsp.name: tsp for tsp in (generate.tsp(cities, seed=seed) for seed in range(count))}


@cache
def _optimum(problem: TSP) -> float | None:
    """As in the paper, a TSP run ends when it finds an optimal tour, not when it has a proof."""
    return pslib.solve(problem, "fast").objective


def _paper_square(size: str, number: int) -> dict[str, LatinSquare]:
    order, holes, balanced = size_of(size)
    square = generate.latin_square(order, holes, balanced, seed=1000 * holes + number)
    return {square.name: square}


def _paper_squares(count: int, **options: Any) -> Iterable[Run]:
    for number, size in product(range(count), paper_table(2)["instance"].unique()):
        yield from plan(_paper_square(size, number), options, size=size, draw=number)


def _table1() -> Iterable[Run]:
    problems = {name: datasets.load(name) for name in paper_table(1)["instance"].unique()}
    optima = {name: datasets.optimum(name) for name in problems}
    return plan(problems, {"branching": BOTH, "target": optima, "time_limit": 30})


def _table2() -> Iterable[Run]:
    return _paper_squares(10, branching=BOTH, node_limit=1_000_000)


def _table2_propagation() -> Iterable[Run]:
    return _paper_squares(1, propagation=["forward", "arc"], node_limit=500_000)


def _on_squares(size: tuple[int, int, int] = (24, 226, 60), **options: Any) -> Iterable[Run]:
    return plan(_squares(*size), {"branching": BOTH} | LIMIT | options)


def _on_tours(**options: Any) -> Iterable[Run]:
    return plan(_tours(25, 40), {"branching": BOTH, "target": _optimum} | LIMIT | options)


def _latin_ties() -> Iterable[Run]:
    return _on_squares(noise=[0, 0.3, 1], ties=["exact", "within:1", "within:2", "within:4"])


def _tsp_ties() -> Iterable[Run]:
    return _on_tours(noise=[0, 0.1, 0.2, 0.4], ties=["exact", "within:5", "within:20", "within:60"])


def _latin_strategies() -> Iterable[Run]:
    # A square that makes arc consistency search is beyond forward checking, so the sizes differ.
    sizes = {"forward": (14, 90), "bounds": (17, 126), "arc": (23, 212)}
    for propagation, size in sizes.items():
        yield from _on_squares((*size, 50), strategy=STRATEGIES, propagation=propagation)


def _tsp_strategies() -> Iterable[Run]:
    return _on_tours(strategy=STRATEGIES, heuristic=["reduced-cost", "assignment", "nearest"])


def _rivals() -> Iterable[Run]:
    variants = {
        "labelling, LDS": LABELLING,
        "labelling, LDS, random ties": LABELLING | {"tie_break": "random"},
        "labelling, DFS": LABELLING | {"strategy": "dfs"},
        "labelling, restarts": LABELLING | {"strategy": "restarts"},
        "partitioning, LDS": PARTITIONING,
        "partitioning, DFS": PARTITIONING | {"strategy": "dfs"},
        "partitioning, restarts": PARTITIONING | {"strategy": "restarts"},
    }
    yield from plan(_squares(24, 226, 60), {"node_limit": 100_000}, variants)
    yield from plan(_tours(35, 40), {"node_limit": 100_000, "target": _optimum}, variants)


def _phase_transition() -> Iterable[Run]:
    for holes in 170, 190, 205, 215, 225, 235, 250, 270, 300, 350, 420:
        yield from plan(_squares(24, holes, 25), {"branching": BOTH} | LIMIT, holes=holes)


def _near_ties(problems: dict[str, Any], node_limit: int, **as_in_paper: Any) -> Iterable[Run]:
    """Tie tolerances under preset fast, as it is and with the paper's search put back."""
    options = {"preset": "fast", "branching": BOTH, "ties": NEAR_TIES, "node_limit": node_limit}
    variants = {"preset fast": {}, "the paper's search": {"strategy": "lds", **as_in_paper}}
    return plan(problems, options, variants)


def _belief() -> Iterable[Run]:
    return _near_ties(_squares(30, 335, 50), 20_000, variable_order="smallest-domain", binary=False)


def _held_karp() -> Iterable[Run]:
    return _near_ties(_tours(80, 30), 5_000, warm_start=False, target=_optimum)


def _free_ties() -> Iterable[Run]:
    free = LABELLING | {"discrepancy_cost": "ties"}
    variants = {"labelling": LABELLING, "free ties": free, "partitioning": PARTITIONING}
    small, optimal = _tours(25, 40), {"target": _optimum}
    settings: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
        "25 cities": (small, optimal),
        "35 cities": (_tours(35, 40), optimal),
        "Latin squares": (_squares(24, 226, 60), {}),
        "forward checking": (small, optimal | {"propagation": "forward"}),
        "fixed variable order": (small, optimal | {"variable_order": "input"}),
        "strong circuit": (small, optimal | {"strong_circuit": True}),
    }
    for name, (problems, options) in settings.items():
        yield from plan(problems, options | LIMIT, variants, setting=name)


def _windows() -> Iterable[Run]:
    """Each run gets the same time, as a wider window costs more for each node."""
    makers: dict[str, tuple[Callable[..., Any], int]] = {
        "job shop": (partial(generate.job_shop, 15, 15, longest=99), 20),
        "generalised assignment": (partial(generate.generalised_assignment, 150, 20), 10),
        "TSP with time windows": (partial(generate.tsp_with_time_windows, 50, slack=1000), 10),
    }
    rules = {f"{width}%": f"within:{width}%" for width in (1, 3, 10)} | {"adaptive": "auto"}
    variants = {"value": LABELLING} | {name: PARTITIONING | {"ties": rules[name]} for name in rules}
    options = {"preset": "fast", "strategy": "lns", "time_limit": 1}
    for family, (make, count) in makers.items():
        for problem in (make(seed=seed) for seed in range(7000, 7000 + count)):
            yield from plan({problem.name: problem}, options, variants, family=family)


STUDIES = {
    "table1": Study("Table 1: ten TSPLIB instances", _table1, timed=True),
    "table2": Study("Table 2: ten squares of each of the paper's sizes", _table2, timed=True),
    "table2-propagation": Study("Table 2's squares under weaker propagation", _table2_propagation),
    "tsp-ties": Study("TSP: tie tolerance and heuristic quality", _tsp_ties),
    "latin-ties": Study("Latin squares: tie tolerance and heuristic quality", _latin_ties),
    "tsp-strategies": Study("TSP: strategy and heuristic", _tsp_strategies),
    "latin-strategies": Study("Latin squares: strategy and propagation", _latin_strategies),
    "rivals": Study("Other ways to settle a tie", _rivals),
    "phase-transition": Study("The phase transition of Latin squares", _phase_transition),
    "belief": Study("Near-ties of belief propagation", _belief),
    "held-karp": Study("Near-ties of the Held-Karp bound", _held_karp),
    "free-ties": Study("Cheaper discrepancies, or postponing itself", _free_ties),
    "tsp-scaling": Study("TSP: remedies from 50 to 300 cities", scaling.remedies),
    "tsp-long-runs": Study("TSP: runs of ten seconds", scaling.long_runs, timed=True),
    "windows": Study("Around the best solution: keep a value, or a tie", _windows, timed=True),
    "families-diagnosis": Study("24 families: the diagnosis, without its race", protocol.diagnoses),
    "families": Study("24 families: ways to settle a tie", protocol.races),
    "orders": Study("26 families: the best partitioning against the best labelling", orders.races),
}


def study(name: str) -> Study:
    """The study of that name. The error for a wrong name lists them all."""
    if name not in STUDIES:
        raise InputError(f"there is no study {name!r}: choose from {', '.join(STUDIES)}")
    return STUDIES[name]
