"""Write the engine's events into flat tables, in compiled code, for a `Trace` to read."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from pslib.engine.kernel import Floats, Hook, Ints, Struct, call, inline, ints
from pslib.engine.rows import Rows, doubled
from pslib.engine.store import is_interval, word_of
from pslib.propagation.network import EMPTIED, UNCLAIMED, UNPROPAGATED
from pslib.search.stack import top
from pslib.search.state import NO_LIMIT, Event, State

NO_NODE = NO_VARIABLE = -1
NO_CULPRIT, BY_REACTION, BY_BOUND = -1, -2, -3  # in place of the constraint that failed


class Outcome(IntEnum):
    BRANCH = 0
    FAIL = 1
    SOLUTION = 2
    SKIPPED = 3
    DELEGATED = 4


class Visit(Struct):
    """One visit to a node."""

    parent: int
    base: int  # the node whose domains it started from: its parent, or an earlier root
    depth: int
    wave: int
    discrepancy: int
    bound: float  # on the user's objective; infinite if nothing is known
    outcome: int
    subproblem: bool
    inside: bool
    cut: int
    # Of `cells` and `bits`, [kept:lost] holds what its decision kept, and [lost:end] what it lost.
    # For an interval, both hold the bounds that are left.
    decided: int
    kept: int
    lost: int
    end: int
    # If it branched, its variable's values are [ranked:ranked_end] of `values`, `groups`, `ranks`.
    branched: int
    ranked: int
    ranked_end: int
    ranged: bool  # each of those stands for the range from it up to the next larger one
    best: float  # the objective of the best solution so far, or NaN
    # If it failed: the constraint, and the variable that was left no value.
    culprit: int
    emptied: int


VISIT = np.dtype([(name, field.element) for name, field in Visit.fields.items()])


class FirstDomains(NamedTuple):
    """The domains before the search."""

    words: np.ndarray  # [variable, word]: a set of bits or, for an interval, its two bounds
    intervals: np.ndarray  # by variable: whether it is one
    wide: np.ndarray  # and whether its values are whole numbers, too many to list


class Tables(NamedTuple):
    """All that is known of the recorded nodes. Variables and values go by the engine's numbers."""

    first: FirstDomains
    visits: np.ndarray  # of VISIT
    cells: Ints  # positions in the flattened domains
    bits: Ints
    values: Ints  # best first
    groups: Ints  # the number of each value's group
    ranks: Floats
    truncated: bool = False


class Log(Rows, row=Visit):
    """The tables while they grow."""

    size: int
    cap: int
    truncated: bool
    variables: int
    words: int
    sign: int  # turns the engine's costs into objectives
    best: float
    integral: bool  # whether every objective is a whole number

    cell_count: int
    cell_capacity: int
    cells: Ints
    bits: Ints
    entry_of: Ints  # by cell: its latest place in `cells`, plus 1

    most_values: int  # that one branching ranks
    value_count: int
    value_capacity: int
    values: Ints
    groups: Ints
    ranks: Floats

    def __init__(self, first: FirstDomains, cap: int, sign: int, most_values: int) -> None:
        super().__init__(256, cap=min(cap, NO_LIMIT), sign=sign, most_values=most_values)
        self.entry_of = ints(first.words.size)
        self.first, (self.variables, self.words) = first, first.words.shape
        # Each starts with room for two of the largest entries, so that doubling always suffices.
        self.cell_capacity = 2 * (self.variables + 1) * self.words
        self.cells, self.bits = ints(2, self.cell_capacity)
        self.value_capacity = 2 * most_values
        self.values, self.groups = ints(2, self.value_capacity)
        self.ranks = np.zeros(self.value_capacity)

    def grow(self) -> None:
        """Make room for one more event."""
        if self.size == self.capacity:
            self.capacity, self.table = 2 * self.capacity, doubled(self.table)
        if _cells_are_full(self):
            self.cell_capacity *= 2
            self.cells, self.bits = doubled(self.cells), doubled(self.bits)
        if _values_are_full(self):
            self.value_capacity *= 2
            self.values, self.groups = doubled(self.values), doubled(self.groups)
            self.ranks = doubled(self.ranks)

    def tables(self) -> Tables:
        visits = self.table[: self.size].view(VISIT)[:, 0]
        changes = (array[: self.cell_count] for array in (self.cells, self.bits))
        rankings = (array[: self.value_count] for array in (self.values, self.groups, self.ranks))
        return Tables._make([self.first, visits, *changes, *rankings, bool(self.truncated)])


class Recorder(Struct):
    """Runs one engine and writes its events into a log. Two engines may take turns on a log."""

    state: State
    loop: Hook
    log: Log
    root: int  # the engine's last root that was not refuted

    def __init__(self, state: State, loop: Hook, log: Log) -> None:
        super().__init__(state=state, loop=loop, log=log, root=NO_NODE)
        self.hook = Hook(advance_recording, self, keep=False)
        state.store.fixed[state.store.variables] = UNPROPAGATED


def advance_recording(recorder: Recorder, budget: int) -> int:
    """The loop's `advance`, keeping the trace's events to itself. A full log ends the slice."""
    log = recorder.log
    while log.size < log.capacity and not (_cells_are_full(log) or _values_are_full(log)):
        event = call(recorder.loop, budget)
        if event < Event.PROPAGATED:
            return event
        _note(recorder, event)
    return Event.SLICE_USED


def _note(recorder: Recorder, event: int) -> None:
    state, log = recorder.state, recorder.log
    if event == Event.CUT:
        log[top(state.stack).serial].cut += 1
    elif event == Event.BRANCHED:
        _note_ranks(log, state)
    elif event == Event.SUBPROBLEM:
        log[log.size - 1].subproblem = True
    elif event == Event.SKIPPED:
        log[log.size - 1].outcome = Outcome.SKIPPED
    elif log.size < log.cap:
        _note_visit(recorder, event == Event.FAILED)
    else:
        log.truncated, state.counts.listening = True, False
    state.store.fixed[state.store.variables] = UNPROPAGATED


def _cells_are_full(log: Log) -> bool:
    return log.cell_count + (log.variables + 1) * log.words > log.cell_capacity


def _values_are_full(log: Log) -> bool:
    return log.value_count + log.most_values > log.value_capacity


def new_visit(log: Log, parent: int, best: float) -> Visit:
    """Start the next row. Its decision's values come next in `cells`."""
    visit = log[log.size]
    log.size += 1
    visit.parent, visit.base, visit.kept = parent, parent, log.cell_count
    visit.best, visit.culprit, visit.emptied = best, NO_CULPRIT, NO_VARIABLE
    return visit


def _note_visit(recorder: Recorder, failed: bool) -> None:
    state, log = recorder.state, recorder.log
    node, decision = state.node, state.decision
    visit = new_visit(log, decision.parent_serial, log.best)
    visit.depth, visit.wave, visit.decided = node.depth, state.wave.number, decision.variable
    visit.discrepancy, visit.bound = node.discrepancy, log.sign * state.store.bound
    visit.outcome, visit.inside = Outcome.FAIL if failed else Outcome.BRANCH, node.round > 1
    if failed:
        _note_reason(log, visit, state)
    is_root = visit.parent == NO_NODE
    # The first root answers for the whole trail, as preparing the model narrows domains too.
    since = 0 if recorder.root == NO_NODE else decision.trail_length
    if not is_root:
        _note_decision(log, state, since)
    visit.lost = log.cell_count
    _note_losses(log, state, since)
    visit.end = log.cell_count
    if is_root or decision.trail_length == state.root.trail_length:
        visit.base = recorder.root
    if is_root and not failed and state.keeps_root:
        recorder.root = log.size - 1


@inline
def _note_reason(log: Log, visit: Visit, state: State) -> None:
    store, remark = state.store, state.store.fixed[state.store.variables]
    if store.bound > store.cutoff:
        visit.culprit = BY_BOUND
        visit.bound = log.sign * (np.ceil(store.bound) if log.integral else store.bound)
    elif remark != UNPROPAGATED:
        visit.culprit = BY_REACTION if remark == UNCLAIMED else store.culprit
        visit.emptied = max(EMPTIED - remark, NO_VARIABLE)
    elif visit.parent != NO_NODE:
        visit.emptied = visit.decided
    else:
        for variable in range(log.variables - 1, -1, -1):  # a domain is empty from the start
            visit.emptied = visit.emptied if store.sizes[variable] else variable


def _append(log: Log, cell: int, bits: int) -> None:
    log.cells[log.cell_count], log.bits[log.cell_count] = cell, bits
    log.cell_count += 1


def _note_decision(log: Log, state: State, since: int) -> None:
    """Note the decision's mask, less what the variable never had: a range may reach further."""
    store, variable, mask = state.store, state.decision.variable, state.decision.mask
    cell, first_word = variable * log.words, store.first_word[variable]
    if is_interval(store, variable):
        high = store.high[variable]
        for entry in range(since, store.trail_length):
            if store.trail_variable[entry] == variable:
                high = max(high, store.trail_removed[entry])
        _append(log, cell, mask[0])
        _append(log, cell + 1, min(mask[1], high))
        return
    start = log.cell_count
    for word in range(first_word, store.end_word[variable]):
        _append(log, cell + word - first_word, word_of(store, variable, word))
    for entry in range(since, store.trail_length):
        if store.trail_variable[entry] == variable:
            log.bits[start + store.trail_word[entry] - first_word] |= store.trail_removed[entry]
    log.cell_count = start
    for word in range(store.end_word[variable] - first_word):
        if log.bits[start + word] & mask[word]:
            _append(log, cell + word, log.bits[start + word] & mask[word])


def add_bits(log: Log, first: int, cell: int, bits: int) -> None:
    """From `first` on, a cell has one entry at most."""
    if log.entry_of[cell] <= first:
        _append(log, cell, 0)
        log.entry_of[cell] = log.cell_count
    log.bits[log.entry_of[cell] - 1] |= bits


def _note_losses(log: Log, state: State, since: int) -> None:
    """Copy a stretch of the trail, with one entry for each word that changed."""
    store, first = state.store, log.cell_count
    for entry in range(since, store.trail_length):
        variable = store.trail_variable[entry]
        if variable >= log.variables:
            continue
        cell = variable * log.words
        if is_interval(store, variable):
            add_bits(log, first, cell, store.low[variable])
            add_bits(log, first, cell + 1, store.high[variable])
        else:
            word = store.trail_word[entry] - store.first_word[variable]
            add_bits(log, first, cell + word, store.trail_removed[entry])


def add_rank(log: Log, value: int, group: int, rank: float) -> None:
    place = log.value_count
    log.values[place], log.groups[place], log.ranks[place] = value, group, rank
    log.value_count += 1


def _note_ranks(log: Log, state: State) -> None:
    visit, node, first = log[log.size - 1], state.node, log.value_count
    group, offset = 0, 64 * state.store.first_word[node.variable]
    for i in range(node.size):
        group += int(i == state.branching.group_ends[group])
        add_rank(log, node.values[i] - offset, group, node.ranks[i])
    visit.branched, visit.ranked, visit.ranked_end = node.variable, first, log.value_count
    visit.ranged = node.ranged
