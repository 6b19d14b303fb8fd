"""NoOverlap: overload check, detectable precedences, not-last and edge finding (Vilím's rules).

Each rule asks when a set of tasks can end at the earliest, which one pass in order of earliest
start tells. On the tens of tasks of a machine such passes are quicker than balanced trees. The
rules run a second time with time reversed, and take each task at its shortest.

References
----------
P. Vilím, "O(n log n) Filtering Algorithms for Unary Resource Constraint", CPAIOR 2004.

P. Baptiste, C. Le Pape and W. Nuijten, "Constraint-Based Scheduling", Kluwer, 2001, for edge
finding.
"""

from collections.abc import Sequence

import numpy as np

from pslib.engine.kernel import Hook, Ints, IntTable, Struct, inline, ints
from pslib.engine.sorting import reorder
from pslib.engine.store import Store, narrow
from pslib.propagation.constraints import HUGE, NoOverlap
from pslib.propagation.events import BOUNDS
from pslib.propagation.network import CHANGED, COSTLY, FAILED, Network, Scopes

DAWN = -2 * HUGE + 1  # before any task starts
NEIGHBOURS = 128  # a task is compared with so many on each side, which keeps a run linear


class Machines(Struct):
    """Every NoOverlap of a model. A task is a place in `starts.members`."""

    store: Store
    starts: Scopes
    durations: Ints  # beside `starts.members`
    strict: Ints
    orders: IntTable  # the tasks by earliest start; in a second row, with time reversed
    keys: Ints
    # Scratch, for the tasks that take time, in order of earliest start.
    variables: Ints
    lengths: Ints
    earliest: Ints
    latest: Ints  # start
    deadlines: Ints  # latest end
    reversed: bool
    # The tasks that must end before the one in hand starts: their earliest end, and last start.
    past_end: int
    past_start: int


def post_no_overlap(network: Network, constraints: Sequence[NoOverlap]) -> None:
    if not (constraints := [one for one in constraints if len(one.starts) > 1]):
        return
    starts = Scopes.of([one.starts for one in constraints])
    tasks = len(starts.members)
    data = Machines(store=network.store, starts=starts, strict=[one.strict for one in constraints])
    data.durations = Scopes.of([one.durations for one in constraints]).members
    data.orders, data.keys = np.tile(np.arange(tasks), (2, 1)), ints(tasks)
    scratch = ints(5, starts.lengths.max())
    data.variables, data.lengths, data.earliest, data.latest, data.deadlines = scratch
    scopes = Scopes.of([(*one.starts, *one.durations) for one in constraints])
    network.add(Hook(propagate_no_overlap, data), scopes, COSTLY, BOUNDS)


@inline
def _line_up(data: Machines, index: int) -> int:
    """Fill the scratch arrays, and return the number of tasks in them."""
    store, starts, size = data.store, data.starts.members, 0
    first, end = data.starts.start[index], data.starts.start[index + 1]
    for task in range(first, end):
        deadline = store.high[starts[task]] + store.low[data.durations[task]]
        data.keys[task] = -deadline if data.reversed else store.low[starts[task]]
    order = data.orders[int(data.reversed)]
    reorder(order, data.keys, first, end)
    for place in range(first, end):
        task = order[place]
        variable, length = starts[task], store.low[data.durations[task]]
        latest = data.keys[task] + (store.high[variable] - store.low[variable])
        data.variables[size], data.lengths[size] = variable, length
        data.earliest[size], data.latest[size] = data.keys[task], latest
        data.deadlines[size] = latest + length
        size += int(length > 0) | data.strict[index]
    store.work += 20 * (end - first)
    return size


def _start_from(data: Machines, i: int, time: int) -> bool:
    if time > data.latest[i]:
        return False
    if data.reversed:
        return narrow(data.store, data.variables[i], -HUGE, -(time + data.lengths[i]))
    return narrow(data.store, data.variables[i], time, HUGE)


def _end_by(data: Machines, i: int, time: int) -> bool:
    if data.reversed:
        return narrow(data.store, data.variables[i], -time, HUGE)
    return narrow(data.store, data.variables[i], -HUGE, time - data.lengths[i])


def _then(data: Machines, time: int, j: int) -> int:
    """When task j ends at the earliest, if the machine is busy until then. It never overflows."""
    return min(max(time, data.earliest[j]) + data.lengths[j], HUGE)


def _find_edges(data: Machines, first: int, end: int, deadline: int, busy_until: int) -> bool:
    """A task that cannot end by the deadline along with those that must, follows them all."""
    work, time = 0, data.past_end
    for j in range(first, end):
        work += data.lengths[j] if data.deadlines[j] <= deadline else 0
    for j in range(first, end):
        if data.deadlines[j] <= deadline:
            work, time = work - data.lengths[j], _then(data, time, j)
        elif _then(data, time, j) > deadline - work and not _start_from(data, j, busy_until):
            return False
    return True


@inline
def _apply_rules(data: Machines, i: int, first: int, end: int) -> bool:
    deadline, earliest_end = data.deadlines[i], data.earliest[i] + data.lengths[i]
    # The earliest ends of: the tasks due by i's deadline; those and any one more; the tasks that
    # must precede i; and those that must start before its deadline, the last of them at `last`.
    due = with_one = before = begun = data.past_end
    j, last = first, data.past_start
    while j < end and data.earliest[j] < deadline:
        after_due = _then(data, due, j)
        if data.deadlines[j] <= deadline:
            due, with_one = after_due, _then(data, with_one, j)
        else:
            with_one = max(with_one, after_due)
        latest = HUGE if j == i else data.latest[j]
        before = _then(data, before, j) if latest < min(earliest_end, HUGE) else before
        begun = _then(data, begun, j) if latest < min(deadline, HUGE) else begun
        last = max(last, latest) if latest < min(deadline, HUGE) else last
        j += 1
    data.store.work += 8 * (j - first)
    if due > deadline or (with_one > deadline and not _find_edges(data, first, j, deadline, due)):
        return False
    if before > data.earliest[i] and not _start_from(data, i, before):
        return False
    return begun <= data.latest[i] or _end_by(data, i, last)


def _filter_starts(data: Machines, index: int) -> bool:
    """Apply the rules within each run of tasks whose windows overlap."""
    size, first = _line_up(data, index), 0
    while first < size:
        end, longest = first + 1, first  # the task whose deadline is latest so far
        while end < size and data.earliest[end] < data.deadlines[longest]:
            # This alone refuses any overlap of fixed tasks, be they neighbours or not.
            precedes = data.latest[longest] < data.earliest[end] + data.lengths[end]
            time = data.earliest[longest] + data.lengths[longest]
            if precedes and time > data.earliest[end] and not _start_from(data, end, time):
                return False
            longest = end if data.deadlines[end] > data.deadlines[longest] else longest
            end += 1
        data.past_end = data.past_start = DAWN
        for i in range(first, end if end > first + 1 else first):
            while first < i and data.deadlines[first] <= data.earliest[i] and data.lengths[first]:
                data.past_end = _then(data, data.past_end, first)
                data.past_start, first = max(data.past_start, data.latest[first]), first + 1
            if not _apply_rules(data, i, max(first, i - NEIGHBOURS), min(end, i + NEIGHBOURS)):
                return False
        first = end
    return True


def _filter_duration(data: Machines, index: int, task: int) -> bool:
    """A task ends before any that cannot precede it must start."""
    store, starts, strict = data.store, data.starts.members, data.strict[index]
    first, end, limit = data.starts.start[index], data.starts.start[index + 1], HUGE
    for other in range(max(first, task - NEIGHBOURS), min(end, task + NEIGHBOURS)):
        length = store.low[data.durations[other]]
        follows = store.low[starts[other]] + length > store.high[starts[task]]
        if follows and other != task and (length > 0 or strict):
            limit = min(limit, store.high[starts[other]] - store.low[starts[task]])
    store.work += 4 * min(end - first, 2 * NEIGHBOURS)
    return narrow(store, data.durations[task], 0, max(limit, 0))


def propagate_no_overlap(data: Machines, index: int) -> int:
    for direction in range(2):
        data.reversed = direction == 1
        if not _filter_starts(data, index):
            return FAILED
    for task in range(data.starts.start[index], data.starts.start[index + 1]):
        if data.store.sizes[data.durations[task]] > 1 and not _filter_duration(data, index, task):
            return FAILED
    return CHANGED
