"""The runs of the study ``orders``. docs/study.md gives the same protocol in words."""

import threading
from time import perf_counter, process_time
from typing import Any

from pslib.engine.compiling import search_clock
from pslib.experiments.task import Run
from pslib.solving.run import Search
from pslib.studies.families.instances import Instance, instances

CONTROL = "untied-first"
ORDERS = ["guided", CONTROL, "regret", "dom-wdeg"]
NODE_LIMIT = 100_000
SECONDS_AFTER_SET_UP = 0.75  # for the searches whose nodes are very slow
_NOTICEABLE_LOADING = 0.02  # seconds


def races() -> list[Run]:
    """Both branchings of each setting run one after the other, so that load hits them alike."""
    larger = instances(larger=True)
    runs = (run for one in larger for run in one.runs(_factors(one), optimum=one.optimum))
    return [run._replace(action=timed_by_processor) for run in runs if _is_new_tree(run.options)]


def _factors(one: Instance) -> dict[str, Any]:
    general = {"heuristic": "reduced-cost" if one.problem.optimises else "probe"}
    return (general if one.problem.kind == "csp" else {}) | {
        "node_limit": NODE_LIMIT,
        "variable_order": ORDERS,
        "strategy": ["dfs", "lds"],
        "ties": ["auto", "exact"] if one.source == "generated" else "auto",
        "branching": ["labelling", "partitioning"],
    }


def _is_new_tree(options: dict[str, Any]) -> bool:
    """The tie rule changes labelling's tree only through the control order."""
    heeds_ties = options["branching"] == "partitioning" or options["variable_order"] == CONTROL
    return heeds_ties or options["ties"] == "auto"


class _OnProcessorTime(Search):
    def _clock(self) -> float:
        return process_time()


def timed_by_processor(
    problem: Any, stop: threading.Event | None, **options: Any
) -> dict[str, Any]:
    """One run to the proof, on a clock that stands still while other programs have the core."""
    for _ in range(2):  # again if code had to be loaded, which this clock counts
        loaded = perf_counter() - search_clock()
        search = _OnProcessorTime(problem, **options)
        set_up = search.run(nodes=1, stop=stop).seconds
        if perf_counter() - search_clock() - loaded <= _NOTICEABLE_LOADING:
            break
    result = search.run(seconds=SECONDS_AFTER_SET_UP, stop=stop)
    last = result.improvements[-1] if result.improvements else result
    branchings = sum(result.tie_sizes.values())
    return {
        "status": result.status,
        "stopped_by": "time" if result.stopped_by == "paused" else result.stopped_by,
        "objective": result.objective,
        "fails": result.fails,
        "nodes": result.nodes,
        "seconds": round(result.seconds, 4),
        "nodes_to_best": last.nodes,
        "seconds_to_best": round(last.seconds, 4),
        "set_up": round(set_up, 4),
        "tied": round(1 - result.tie_sizes.get(1, 0) / branchings, 3) if branchings else 0.0,
    }
