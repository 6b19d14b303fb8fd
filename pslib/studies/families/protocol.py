"""The runs of the study. docs/study.md gives the same protocol in words."""

import math
import threading
from statistics import fmean
from typing import Any

from pslib.diagnosis.measuring import LABELLING, TIE_RULES, Budget, Path, measure, observations
from pslib.diagnosis.prediction import predicted_gain
from pslib.engine.compiling import search_clock
from pslib.experiments.task import Run
from pslib.options import resolve
from pslib.studies.families.instances import Instance, instances

STRATEGIES = ["dfs", "lds"]
LIMITS = {"node_limit": 100_000, "time_limit": 2}
DIAGNOSIS_LIMITS = {"time_limit": 3}


def races() -> list[Run]:
    """The runs of the study ``families``."""
    return [run for one in instances() for run in one.runs(_search(one) | LIMITS, _variants(one))]


def diagnoses() -> list[Run]:
    """The runs of the study ``families-diagnosis``."""
    runs = (run for one in instances() for run in one.runs(_search(one) | DIAGNOSIS_LIMITS))
    return [run._replace(action=diagnose_without_race) for run in runs]


def _search(one: Instance) -> dict[str, Any]:
    """The options that all of an instance's runs share: the heuristics, order and target."""
    heuristics = {"own": "chronological" if one.family == "job shop" else "model", "probe": "probe"}
    if one.problem.optimises:
        heuristics["reduced-cost"] = "reduced-cost"
    return {"heuristic": heuristics, "variable_order": "guided", "target": one.optimum}


def _variants(one: Instance) -> dict[str, dict[str, Any]]:
    """The ways to settle a tie, without the settings that would search the same tree twice.

    Labelling's tree is the same under every tie rule, and under DFS also with free ties. On two
    values, all three rules make the same groups.
    """
    model = one.problem.family.model(one.problem, resolve(one.problem))
    rules = list(TIE_RULES) if model.store.sizes[: model.decisions].max() > 2 else ["exact"]
    free = {"branching": LABELLING, "strategy": "lds", "discrepancy_cost": "ties"}
    return {
        "labelling": {"branching": LABELLING, "strategy": STRATEGIES},
        "partitioning": {"branching": "partitioning", "strategy": STRATEGIES, "ties": rules},
        "free ties": free | {"ties": rules},
        "restarts": {"branching": LABELLING, "strategy": "restarts", "ties": rules},
    }


def diagnose_without_race(
    problem: Any, stop: threading.Event | None, time_limit: float, **options: Any
) -> dict[str, Any]:
    """An outcome whose `paths` has, by tie rule, the means along the path and the predictions."""
    start = search_clock()
    found = measure(problem, resolve(problem, **options), TIE_RULES, Budget(time_limit, stop))
    paths = found.paths if found else {}
    return {
        "status": "solved" if found else "limit",
        "stopped_by": "stop" if stop and stop.is_set() else None,
        "objective": found and found.solution.objective,
        "seconds": round(search_clock() - start, 3),
        "paths": {rule: _summary(path, paths[LABELLING]) for rule, path in paths.items()},
    }


def _summary(path: Path, labelling: Path) -> dict[str, float]:
    seen = observations(path)
    means = {name: fmean(one[name] for one in seen) for name in seen[0]} if seen else {}
    powers = {how: math.log10(predicted_gain(labelling, path, how)) for how in STRATEGIES}
    return {"steps": len(seen)} | {name: round(x, 3) for name, x in (means | powers).items()}
