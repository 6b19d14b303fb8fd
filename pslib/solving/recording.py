"""Write the engine's events into flat tables, in compiled code, for a `Trace` to read."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from pslib.engine.kernel import Hook, call, helper, inline
from pslib.engine.rows import Rows, doubled
from pslib.engine.store import is_interval
from pslib.engine.struct import Floats, Ints, Struct, ints
from pslib.search.stack import top
from pslib.search.state import NO_LIMIT, Event, State

NO_NODE = -1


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
    decided: int
    kept: int
    lost: int
    end: int
    # If it branched, its variable's values are [ranked:ranked_end] of `values`, `groups`, `ranks`.
    branched: int
    ranked: int
    ranked_end: int


VISIT = np.dtype([(name, field.element) for name, field in Visit.fields.items()])


class Tables(NamedTuple):
    """All that is known of the recorded nodes. Variables and values go by the engine's numbers."""

    initial: np.ndarray  # [variable, word]: the domains, as sets of bits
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
    events: int
    decisions: int
    words: int
    sign: int  # turns the engine's costs into objectives

    cell_count: int
    cell_capacity: int
    cells: Ints
    bits: Ints
    entry_of: Ints  # by cell: its latest place in `cells`

    value_count: int
    value_capacity: int
    values: Ints
    groups: Ints
    ranks: Floats

    def __init__(self, initial: np.ndarray, cap: int, sign: int) -> None:
        super().__init__(256, cap=min(cap, NO_LIMIT), sign=sign)
        self.entry_of = ints(initial.size, fill=-1)
        self.initial, (self.decisions, self.words) = initial, initial.shape
        # Each starts with room for two of the largest entries, so that doubling always suffices.
        self.cell_capacity = 2 * (self.decisions + 1) * self.words
        self.cells, self.bits = ints(2, self.cell_capacity)
        self.value_capacity = 2 * 64 * self.words
        self.values, self.groups = ints(2, self.value_capacity)
        self.ranks = np.zeros(self.value_capacity)

    def grow(self) -> None:
        if self.size == self.capacity:
            self.capacity, self.table = 2 * self.capacity, doubled(self.table)
        if _cells_are_full(self):
            self.cell_capacity *= 2
            self.cells, self.bits = doubled(self.cells), doubled(self.bits)
        if _values_are_full(self):
            self.value_capacity *= 2
            self.values, self.groups = doubled(self.values), doubled(self.groups)
            self.ranks = doubled(self.ranks)

    def conclude(self, outcome: Outcome) -> None:
        if not self.truncated:
            self.events += 1
            self[self.size - 1].outcome = outcome
            self[self.size - 1].subproblem |= outcome == Outcome.DELEGATED

    def tables(self) -> Tables:
        cells, values = self.cell_count, self.value_count
        return Tables(
            self.initial,
            self.table[: self.size].view(VISIT)[:, 0],
            self.cells[:cells],
            self.bits[:cells],
            self.values[:values],
            self.groups[:values],
            self.ranks[:values],
            bool(self.truncated),
        )


class Recorder(Struct):
    """Writes one engine's events into a log. Two engines may take turns on the same log."""

    state: State
    log: Log
    root: int  # the engine's last root that was not refuted

    def __init__(self, state: State, log: Log) -> None:
        super().__init__(state=state, log=log, root=NO_NODE)
        self._note = Hook(note, self, keep=False)

    def observe(self, event: int) -> None:
        if call(self._note, event):
            self.log.grow()


def note(recorder: Recorder, event: int) -> int:
    """Record an event. Returns whether the log must grow before the next."""
    state, log = recorder.state, recorder.log
    log.events += 1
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
    return log.size == log.capacity or _cells_are_full(log) or _values_are_full(log)


@inline
def _cells_are_full(log: Log) -> bool:
    return log.cell_count + (log.decisions + 1) * log.words > log.cell_capacity


@inline
def _values_are_full(log: Log) -> bool:
    return log.value_count + 64 * log.words > log.value_capacity


@helper
def _note_visit(recorder: Recorder, failed: bool) -> None:
    state, log = recorder.state, recorder.log
    visit, node, decision = log[log.size], state.node, state.decision
    visit.parent, visit.depth, visit.wave = decision.parent_serial, node.depth, state.wave.number
    visit.discrepancy, visit.bound = node.discrepancy, log.sign * state.store.bound
    visit.outcome, visit.inside = Outcome.FAIL if failed else Outcome.BRANCH, node.round > 1
    visit.decided, visit.kept = decision.variable, log.cell_count
    is_root = visit.parent == NO_NODE
    words = state.store.end_word[decision.variable] - state.store.first_word[decision.variable]
    for word in range(0 if is_root else words):
        if decision.mask[word]:
            _append(log, decision.variable * log.words + word, decision.mask[word])
    visit.lost = log.cell_count
    # The first root answers for the whole trail, as preparing the model narrows domains too.
    _note_losses(log, state, 0 if recorder.root == NO_NODE else decision.trail_length)
    visit.end = log.cell_count
    from_root = is_root or decision.trail_length == state.root.trail_length
    visit.base = recorder.root if from_root else visit.parent
    if is_root and not failed:
        recorder.root = log.size
    log.size += 1


@inline
def _append(log: Log, cell: int, bits: int) -> None:
    log.cells[log.cell_count], log.bits[log.cell_count] = cell, bits
    log.cell_count += 1


@helper
def _note_losses(log: Log, state: State, since: int) -> None:
    """Copy a stretch of the trail, with one entry for each word that changed."""
    store, first = state.store, log.cell_count
    for entry in range(since, store.trail_length):
        variable = store.trail_variable[entry]
        if variable < log.decisions and not is_interval(store, variable):
            cell = variable * log.words + store.trail_word[entry] - store.first_word[variable]
            if log.entry_of[cell] < first:
                log.entry_of[cell] = log.cell_count
                _append(log, cell, 0)
            log.bits[log.entry_of[cell]] |= store.trail_removed[entry]


@helper
def _note_ranks(log: Log, state: State) -> None:
    visit, node, first = log[log.size - 1], state.node, log.value_count
    group, offset = 0, 64 * state.store.first_word[node.variable]
    if is_interval(state.store, node.variable):
        return
    for i in range(node.size):
        group += int(i == state.branching.group_ends[group])
        log.values[first + i], log.ranks[first + i] = node.values[i] - offset, node.ranks[i]
        log.groups[first + i] = group
    log.value_count += node.size
    visit.branched, visit.ranked, visit.ranked_end = node.variable, first, log.value_count
