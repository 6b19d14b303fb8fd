"""Cumulative: time-table filtering, and a check of energy.

A task that must start before it can end has a *compulsory part*, in which it runs for certain. The
*profile* adds up those parts, as steps in time, and no task may lie where it would not fit on top.
*Energy* is demand times duration: what is left of it outside those parts must fit as well.

That check is after Vilím's timetable edge finding, but only fails, and moves no bound.

References
----------
P. Baptiste, C. Le Pape and W. Nuijten, "Constraint-Based Scheduling", Kluwer, 2001.

P. Vilím, "Timetable Edge Finding Filtering Algorithm for Discrete Cumulative Resources", CPAIOR
2011.
"""

from collections.abc import Sequence

import numpy as np

from pslib.engine.kernel import Hook, Ints, Struct, inline, ints
from pslib.engine.sorting import reorder
from pslib.engine.store import Store, narrow
from pslib.propagation.constraints import HUGE, Cumulative, NoOverlap
from pslib.propagation.events import BOUNDS
from pslib.propagation.network import CHANGED, ENTAILED, FAILED, NORMAL, STABLE, Network, Scopes
from pslib.propagation.no_overlap import post_no_overlap

FOREVER = 2 * HUGE - 1
FEW_APART = 3  # from so many tasks on, NoOverlap can know more of them than the profile
MOST_WEIGHED = 100  # open tasks in the check of energy, whose time grows with their square

Task = tuple[int, int, int]  # the variables for its start, duration and demand


class Resources(Struct):
    """Every Cumulative of a model. A task is a place in `starts.members`."""

    store: Store
    starts: Scopes
    durations: Ints  # beside `starts.members`
    demands: Ints
    capacities: Ints
    order: Ints  # the tasks by latest start; from a resource's open end on, they no longer matter
    open_ends: Ints
    weighs: Ints  # by resource: whether its energies fit in 64 bits
    # By task, as they were when the profile was built.
    earliest: Ints
    latest: Ints
    earliest_end: Ints
    needs: Ints
    # The profile: step k has `heights[k]` from `times[k]` to `times[k + 1]`.
    steps: int
    times: Ints
    heights: Ints
    # Scratch.
    rising: Ints
    falling: Ints
    areas: Ints  # by step: that of the profile before it
    spare_before: Ints  # by open task, as the next three
    free_lengths: Ints
    deadlines: Ints
    enough: Ints  # spare energy at which the tasks up to this one fit, whatever their deadlines


def post_cumulative(network: Network, constraints: Sequence[Cumulative]) -> None:
    """Tasks of which no two fit together get a NoOverlap, beside the profile or in its place."""
    store, machines, shared = network.store, [], []
    low, high = store.low.tolist(), store.high.tolist()
    for one in constraints:
        tasks = zip(one.starts, one.durations, one.demands, strict=True)
        used = [task for task in tasks if high[task[1]] and high[task[2]]]
        apart = _too_large_to_share(used, low, high[one.capacity])
        each_fits = all(high[demand] <= low[one.capacity] for _, _, demand in used)
        is_machine = each_fits and len(apart) == len(used)
        if is_machine or len(apart) >= FEW_APART:
            machines.append(NoOverlap([task[0] for task in apart], [task[1] for task in apart]))
        if not is_machine:
            starts, durations, demands = zip(*used, strict=True)
            shared.append(Cumulative(starts, durations, demands, one.capacity))
    if shared:
        _post_time_tables(network, shared)
    post_no_overlap(network, machines)


def _too_large_to_share(tasks: list[Task], low: list[int], capacity: int) -> list[Task]:
    """The most demanding tasks, as long as no two of them fit together."""
    tasks = sorted(tasks, key=lambda task: -low[task[2]])
    size = min(1, len(tasks))
    while size < len(tasks) and low[tasks[size - 1][2]] + low[tasks[size][2]] > capacity:
        size += 1
    return tasks[:size]


def _post_time_tables(network: Network, constraints: Sequence[Cumulative]) -> None:
    store, starts = network.store, Scopes.of([one.starts for one in constraints])
    durations = Scopes.of([one.durations for one in constraints]).members
    capacities = [one.capacity for one in constraints]
    reaches = np.maximum(-store.low, store.high)[starts.members] + store.high[durations]
    horizons = np.maximum.reduceat(reaches, starts.start[:-1])
    data = Resources(store=store, starts=starts, durations=durations, capacities=capacities)
    data.demands = Scopes.of([one.demands for one in constraints]).members
    data.weighs = horizons * (store.high[capacities] + 1.0) < HUGE / 4
    data.order, data.open_ends = np.arange(len(starts.members)), store.reserve(len(constraints))
    data.open_ends[:] = starts.start[1:]
    data.earliest, data.latest, data.earliest_end, data.needs = ints(4, len(starts.members))
    data.times, data.heights, data.areas = ints(3, 2 * starts.lengths.max() + 2)
    data.rising, data.falling, data.spare_before = ints(3, starts.lengths.max())
    data.free_lengths, data.deadlines, data.enough = ints(3, starts.lengths.max())
    scopes = [(*one.starts, *one.durations, *one.demands, one.capacity) for one in constraints]
    network.add(Hook(propagate_cumulative, data), Scopes.of(scopes), NORMAL, BOUNDS)


@inline
def _list_compulsory_parts(data: Resources, first: int, end: int) -> int:
    """List the tasks that have one, by its start in `rising` and by its end in `falling`."""
    store, parts = data.store, 0
    for place in range(first, end):
        task = data.order[place]
        start = data.starts.members[task]
        data.earliest[task], data.latest[task] = store.low[start], store.high[start]
        data.earliest_end[task] = store.low[start] + store.low[data.durations[task]]
        data.needs[task] = store.low[data.demands[task]]
    reorder(data.order, data.latest, first, end)
    for place in range(first, end):
        task = data.rising[parts] = data.falling[parts] = data.order[place]
        parts += int(data.latest[task] < data.earliest_end[task])
    reorder(data.falling, data.earliest_end, 0, parts)
    store.work += 30 * (end - first)
    return parts


@inline
def _build_profile(data: Resources, parts: int, capacity: int) -> int:
    """Returns its peak, or any height above the capacity."""
    risen = fallen = step = height = peak = 0
    data.times[0], data.heights[0] = -FOREVER, 0
    while fallen < parts and peak <= capacity:
        time = data.earliest_end[data.falling[fallen]]
        if risen < parts and data.latest[data.rising[risen]] < time:
            time = data.latest[data.rising[risen]]
            height, risen = height + data.needs[data.rising[risen]], risen + 1
        else:
            height, fallen = height - data.needs[data.falling[fallen]], fallen + 1
        step += int(time > data.times[step])
        data.times[step], data.heights[step], peak = time, height, max(peak, height)
    data.steps, data.times[step + 1] = step + 1, FOREVER
    return peak


def _step_at(data: Resources, time: int) -> int:
    step, size = 0, data.steps
    while size > 1:
        half = size >> 1
        step, size = step + half if data.times[step + half] <= time else step, size - half
    return step


def _blocks(data: Resources, step: int, task: int, room: int) -> bool:
    """Whether a step is higher than `room` without the task."""
    time = data.times[step]
    return data.heights[step] > room and not data.latest[task] <= time < data.earliest_end[task]


@inline
def _filter_start(data: Resources, task: int, room: int) -> bool:
    store, variable = data.store, data.starts.members[task]
    low, high = data.earliest[task], data.latest[task]
    length, step = data.earliest_end[task] - low, _step_at(data, low)
    while data.times[step] < low + length:
        if _blocks(data, step, task, room):
            low = data.times[step + 1]
            if low > high:
                return False
        step += 1
    step = _step_at(data, high + length - 1)
    while step >= 0 and data.times[step + 1] > high:
        if _blocks(data, step, task, room):
            high = data.times[step] - length
        step -= 1
    return narrow(store, variable, low, high)


def _filter_sizes(data: Resources, task: int, capacity: int) -> bool:
    """A demand fits over its compulsory part, and a duration ends at the next step in its way."""
    store, duration, need = data.store, data.durations[task], data.needs[task]
    step, others = _step_at(data, data.latest[task]), 0
    while step < data.steps and not _blocks(data, step, task, capacity - need):
        if data.latest[task] <= data.times[step] < data.earliest_end[task]:
            others = max(others, data.heights[step] - need)
        if data.times[step] > data.latest[task] + store.high[duration]:
            step = data.steps
        step, store.work = step + 1, store.work + 4
    longest = 0 if need > capacity else store.high[duration]
    if step < data.steps and data.times[step] - longest < data.earliest[task]:
        longest = max(data.times[step], data.latest[task]) - data.earliest[task]
    if not narrow(store, duration, 0, longest):
        return False
    return store.low[duration] == 0 or narrow(store, data.demands[task], 0, capacity - others)


def _spare_energy(data: Resources, time: int, capacity: int) -> int:
    """The area between the profile and the capacity up to this time, give or take a constant."""
    step = _step_at(data, time)
    return capacity * time - data.areas[step] - data.heights[step] * (time - data.times[step or 1])


def _has_energy(data: Resources, first: int, end: int, capacity: int) -> bool:
    """From any earliest start to any latest end, there is room for the work that must lie there."""
    tasks, size = data.rising, 0
    for place in range(first, end):
        task = tasks[size] = data.order[place]
        size += int(data.earliest[task] < min(data.latest[task], data.earliest_end[task]))
    reorder(tasks, data.earliest, 0, size)
    size = min(size, MOST_WEIGHED)
    data.store.work, enough = data.store.work + 30 * size, -FOREVER
    for step in range(1, data.steps - 1):
        width = data.times[step + 1] - data.times[step]
        data.areas[step + 1] = data.areas[step] + data.heights[step] * width
    for i in range(size):
        earliest, latest = data.earliest[tasks[i]], data.latest[tasks[i]]
        length = data.earliest_end[tasks[i]] - earliest
        data.spare_before[i] = _spare_energy(data, earliest, capacity)
        data.free_lengths[i], data.deadlines[i] = min(length, latest - earliest), latest + length
        enough = max(enough, data.spare_before[i]) + data.needs[tasks[i]] * data.free_lengths[i]
        data.enough[i] = enough = min(enough, HUGE)
    for j in range(size):
        deadline, i = data.deadlines[j], size - 1
        spare = _spare_energy(data, deadline, capacity)
        while i >= 0 and spare < data.enough[i]:
            inside = data.free_lengths[i] - max(0, data.deadlines[i] - deadline)
            spare -= data.needs[tasks[i]] * max(0, inside)
            if spare < data.spare_before[i] and data.earliest[tasks[i]] < deadline:
                return False
            i -= 1
        data.store.work += 3 * (size - i)
    return True


def _set_finished_aside(data: Resources, first: int, end: int, open_from: int) -> int:
    """Drop the fixed tasks that end before any other can start. Returns the new open end."""
    kept, dropped = first, 0
    for place in range(first, end):
        task = data.order[place]
        if data.earliest_end[task] <= open_from and data.earliest[task] < open_from:
            data.rising[dropped], dropped = task, dropped + 1
        else:
            data.order[kept], kept = task, kept + 1
    for i in range(dropped):
        data.order[kept + i] = data.rising[i]
    return kept


def propagate_cumulative(data: Resources, index: int) -> int:
    store, first, end = data.store, data.starts.start[index], data.open_ends[index]
    capacity, entry = store.high[data.capacities[index]], store.trail_length
    peak = _build_profile(data, _list_compulsory_parts(data, first, end), capacity)
    open_from, needed = FOREVER, peak
    if peak > capacity:
        return FAILED
    for place in range(first, end):
        task = data.order[place]
        takes_time = data.earliest_end[task] > data.earliest[task]
        if store.sizes[data.durations[task]] > 1 or store.sizes[data.demands[task]] > 1:
            open_from = min(open_from, data.earliest[task])
            if not _filter_sizes(data, task, capacity):
                return FAILED
        if data.earliest[task] < data.latest[task]:
            open_from, room = min(open_from, data.earliest[task]), capacity - data.needs[task]
            if takes_time and peak > room and (room < 0 or not _filter_start(data, task, room)):
                return FAILED
            needed = max(needed, data.needs[task] * takes_time)
    if not narrow(store, data.capacities[index], needed, HUGE):
        return FAILED
    if store.trail_length > entry:
        return CHANGED
    if open_from == FOREVER:
        return ENTAILED
    if data.weighs[index] and not _has_energy(data, first, end, capacity):
        return FAILED
    data.open_ends[index] = _set_finished_aside(data, first, end, open_from)
    return STABLE
