"""Tiny runs that need the same kernels as a sweep, so that no worker has to compile its own."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from pslib import generate
from pslib.experiments.plan import Run
from pslib.experiments.task import Parcel, Task

NODES = 20


def rehearsals(runs: Sequence[Run]) -> Iterator[Task]:
    """A task for each run that names a choice that none before it has."""
    seen: set[tuple[str, str, Any]] = set()
    for run in runs:
        named = {name: v for name, v in run.options.items() if isinstance(v, str | bool)}
        choices = {(run.problem.kind, *choice) for choice in [("", ""), *named.items()]}
        if not choices <= seen:
            seen |= choices
            problem = run.problem if run.problem.kind == "csp" else _stand_in(run.problem.kind)
            yield Task(Parcel(problem), named | {"node_limit": NODES, "time_limit": 0.2})


@cache
def _stand_in(kind: str) -> Any:
    return generate.tsp(8) if kind == "tsp" else generate.latin_square(4, 16)
