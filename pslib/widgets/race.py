"""Both branchings on one problem, in turns, so that their times compare and both show progress."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from pslib.options import resolve
from pslib.solving.groups import Groups, best_groups
from pslib.solving.result import Result
from pslib.solving.run import Search
from pslib.widgets.worker import Job

BRANCHINGS = ("labelling", "partitioning")
TURN_SECONDS = 0.04
PROGRESS_SECONDS = 0.3
REHEARSAL_SECONDS = 0.1  # a model that takes longer to build is not rehearsed

Progress = Callable[[list[Result]], None]


def first_groups(problem: Any, options: Mapping[str, Any], job: Job) -> dict[str, Groups | None]:
    """The best groups of each branching. If one is out of reach, the other is not tried."""
    groups: dict[str, Groups | None] = {}
    for branching in reversed(BRANCHINGS):
        if all(groups.values()):
            chosen = resolve(problem, branching=branching, **options)
            groups[branching] = best_groups(problem, chosen, job.stop)
    return groups


def race(problem: Any, options: Mapping[str, Any], job: Job, progress: Progress) -> list[Result]:
    """Search with each branching until both are done or stopped. A live job has its `progress`."""
    # The time limit is kept here, so that a search can finish its last node after it.
    limit = resolve(problem, options.get("preset"), time_limit=options.get("time_limit")).time_limit
    untimed: dict[str, Any] = {**options, "time_limit": None}
    searches = [Search(problem, branching=BRANCHINGS[0], **untimed)]
    if searches[0].result.seconds < REHEARSAL_SECONDS:
        # Otherwise the first to run would pay for cold caches: milliseconds that show.
        searches.pop().run(nodes=1, seconds=TURN_SECONDS, stop=job.stop)
    searches += [Search(problem, branching=one, **untimed) for one in BRANCHINGS[len(searches) :]]
    results = [search.result for search in searches]
    report_at = time.monotonic() + PROGRESS_SECONDS
    while any(result.stopped_by == "paused" for result in results):
        if job.live and not job.stop.is_set() and (began := time.monotonic()) >= report_at:
            progress(results)
            ended = time.monotonic()
            # However slow the picture, most of the time goes to the search.
            report_at = ended + max(PROGRESS_SECONDS, 4 * (ended - began))
        results = [
            _take_turn(search, limit, job) if result.stopped_by == "paused" else result
            for search, result in zip(searches, results, strict=True)
        ]
    return [replace(one, options=replace(one.options, time_limit=limit)) for one in results]


def _take_turn(search: Search, limit: float | None, job: Job) -> Result:
    """Search for one turn. If the time is up or the job is stopped, end between two nodes."""
    result = search.run(seconds=TURN_SECONDS, stop=job.stop)
    out_of_time = limit is not None and result.seconds >= limit
    if search.done or not (out_of_time or result.stopped_by == "stop"):
        return result
    # A search that ends between two nodes can be repeated exactly, with a node limit.
    result = search.run(nodes=0, seconds=TURN_SECONDS)
    return result if search.done else replace(result, stopped_by="time" if out_of_time else "stop")
