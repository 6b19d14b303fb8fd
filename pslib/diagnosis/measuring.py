"""All that a diagnosis learns of one instance before its race."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from pslib.diagnosis.budget import Budget
from pslib.diagnosis.finding import Known, find_solution
from pslib.diagnosis.paths import Path, follow
from pslib.options import Options

LABELLING = "labelling"
TIE_RULES = ("exact", "auto", "best:30%")


class Measured(NamedTuple):
    solution: Known
    #: That of `LABELLING`, and that of partitioning under each tie rule.
    paths: dict[str, Path]


def contestants(ties: Sequence[str]) -> dict[str, dict[str, Any]]:
    """By name, the options that set them apart."""
    partitioning = {rule: {"branching": "partitioning", "ties": rule} for rule in ties}
    return {LABELLING: {"branching": LABELLING, "ties": "exact"}} | partitioning


def measure(problem: Any, options: Options, ties: Sequence[str], budget: Budget) -> Measured | None:
    """None if there is no solution, or no time to find one and to follow every path to it."""
    known = find_solution(problem, options, budget.part(3 / 4))
    if known is None:
        return None
    paths = {}
    for name, changes in contestants(ties).items():
        path = follow(problem, replace(options, **changes), known.values, budget)
        if path is None:
            return None
        paths[name] = path
    return Measured(known, paths)


def observations(path: Path) -> list[dict[str, float]]:
    """What the first child was like, at each node above the sub-problem."""
    return [
        {"size": sizes[0], "domain": sum(sizes), "hit": taken == 0, "chance": sizes[0] / sum(sizes)}
        for sizes, _, taken, inside in path
        if not inside
    ]
