"""Best-first and beam search: children wait in a heap, and are rebuilt from their decisions.

A waiting node is one row of a pool of fixed size, pointing to its parent's row. When the pool is
full, best-first searches a child depth-first instead, and stays complete; a beam drops it.
"""

import numpy as np

from pslib.engine.bits import copy
from pslib.engine.kernel import helper
from pslib.engine.struct import Floats, Ints, IntTable, Struct, ints
from pslib.search.branching import decide, load_child_mask, settles_variable
from pslib.search.state import DEPTH, SERIAL, VARIABLE, State, restore_frame, restore_root
from pslib.search.strategies import DEFERRED, DROPPED, EMPTY, LOADED, REFUTED, WAITING

# Columns of the pool.
PARENT = 0  # a row, or ROOT. In a free row, the next free row.
USERS = 1  # its live children, and itself while it waits or is searched
DECIDED = 2
SETTLED = 3
ROW_DEPTH = 4
ROW_DISCREPANCY = 5
PARENT_SERIAL = 6
ARRIVAL = 7
POOL_COLUMNS = 8
ROOT = NO_ROW = -1


class Frontier(Struct):
    state: State
    width: int  # nodes searched at each depth; 0 for best-first
    capacity: int
    pool: IntTable
    masks: IntTable
    bounds: Floats
    rows_used: int
    free_row: int
    arrivals: int
    heap: Ints
    heap_size: int
    current: int  # the row whose node is frame 0
    beam_depth: int
    beam_count: int

    def __init__(self, state: State, capacity: int, width: int) -> None:
        super().__init__(
            state=state,
            width=width,
            capacity=capacity,
            pool=ints(capacity, POOL_COLUMNS),
            masks=ints(capacity, state.store.words),
            bounds=np.zeros(capacity),
            heap=ints(capacity),
            free_row=NO_ROW,
            current=ROOT,
        )


@helper
def _comes_before(frontier: Frontier, row: int, other: int) -> bool:
    """By the parent's bound, then discrepancy, then deepest. A beam goes depth by depth."""
    first, second = frontier.pool[row], frontier.pool[other]
    if frontier.width and first[ROW_DEPTH] != second[ROW_DEPTH]:
        return first[ROW_DEPTH] < second[ROW_DEPTH]
    if frontier.bounds[row] != frontier.bounds[other]:
        return frontier.bounds[row] < frontier.bounds[other]
    if first[ROW_DISCREPANCY] != second[ROW_DISCREPANCY]:
        return first[ROW_DISCREPANCY] < second[ROW_DISCREPANCY]
    if first[ROW_DEPTH] != second[ROW_DEPTH]:
        return first[ROW_DEPTH] > second[ROW_DEPTH]
    return first[ARRIVAL] < second[ARRIVAL]


@helper
def _push(frontier: Frontier, row: int) -> None:
    heap, i = frontier.heap, frontier.heap_size
    frontier.heap_size += 1
    while i > 0 and _comes_before(frontier, row, heap[(i - 1) >> 1]):
        heap[i] = heap[(i - 1) >> 1]
        i = (i - 1) >> 1
    heap[i] = row


@helper
def _pop(frontier: Frontier) -> int:
    frontier.heap_size -= 1
    heap, size = frontier.heap, frontier.heap_size
    best, last, i = heap[0], heap[size], 0
    while 2 * i + 1 < size:
        child = 2 * i + 1
        if child + 1 < size and _comes_before(frontier, heap[child + 1], heap[child]):
            child += 1
        if not _comes_before(frontier, heap[child], last):
            break
        heap[i], i = heap[child], child
    heap[i] = last
    return best


@helper
def _release(frontier: Frontier, row: int) -> None:
    while row != ROOT:
        entry = frontier.pool[row]
        entry[USERS] -= 1
        if entry[USERS]:
            return
        parent = entry[PARENT]
        entry[PARENT], frontier.free_row = frontier.free_row, row
        row = parent


@helper
def _allocate(frontier: Frontier) -> int:
    row = frontier.free_row
    if row != NO_ROW:
        frontier.free_row = frontier.pool[row, PARENT]
    elif frontier.rows_used < frontier.capacity:
        row = frontier.rows_used
        frontier.rows_used += 1
    return row


def defer_child(frontier: Frontier, _: int) -> int:
    state = frontier.state
    row = _allocate(frontier) if state.stack.height == 1 else NO_ROW
    if row == NO_ROW:
        return DROPPED if frontier.width else 0
    frame, entry = state.stack.frames[0], frontier.pool[row]
    entry[PARENT], entry[USERS] = frontier.current, 1
    entry[DECIDED], entry[SETTLED] = frame[VARIABLE], settles_variable(state, state.child)
    entry[ROW_DEPTH], entry[ROW_DISCREPANCY] = frame[DEPTH] + 1, state.child_discrepancy
    entry[PARENT_SERIAL], entry[ARRIVAL] = frame[SERIAL], frontier.arrivals
    frontier.arrivals += 1
    frontier.bounds[row] = state.stack.bounds[0]
    load_child_mask(state, frame, state.child, frontier.masks[row])
    if frontier.current != ROOT:
        frontier.pool[frontier.current, USERS] += 1
    _push(frontier, row)
    return DEFERRED


@helper
def _discard_hopeless(frontier: Frontier) -> None:
    """Pop nodes that the incumbent has overtaken, or that lie outside the beam."""
    state = frontier.state
    while frontier.heap_size:
        row = frontier.heap[0]
        if frontier.bounds[row] <= state.store.cutoff:
            same_depth = frontier.pool[row, ROW_DEPTH] == frontier.beam_depth
            if not (frontier.width and same_depth and frontier.beam_count >= frontier.width):
                return
            state.wave.capped = True
            state.wave.cut_bound = min(state.wave.cut_bound, frontier.bounds[row])
        _release(frontier, _pop(frontier))


@helper
def _rebuild(frontier: Frontier, row: int) -> bool:
    """Make a row's decisions, from its parent if that was the last node, else from the root."""
    state, base = frontier.state, frontier.current
    if frontier.pool[row, PARENT] == base:
        restore_frame(state, 0)
    else:
        restore_root(state)
        base = ROOT
    state.entry_trail = state.store.trail_length
    alive = True
    while row != base:
        entry = frontier.pool[row]
        state.node.branched_in[entry[DECIDED]] |= entry[SETTLED]
        alive &= decide(state, entry[DECIDED], frontier.masks[row])
        row = entry[PARENT]
    return alive


def load_deferred(frontier: Frontier, take: int) -> int:
    """Say whether a node is waiting or, with `take`, make it the node in hand."""
    _discard_hopeless(frontier)
    if not take:
        return WAITING if frontier.heap_size else EMPTY
    row = _pop(frontier)
    state, entry = frontier.state, frontier.pool[row]
    alive = _rebuild(frontier, row)
    _release(frontier, frontier.current)
    frontier.current = row
    if entry[ROW_DEPTH] != frontier.beam_depth:
        frontier.beam_depth, frontier.beam_count = entry[ROW_DEPTH], 0
    frontier.beam_count += 1
    state.store.bound = frontier.bounds[row]
    state.node.discrepancy, state.parent_serial = entry[ROW_DISCREPANCY], entry[PARENT_SERIAL]
    state.decided = entry[DECIDED]
    copy(state.mask, frontier.masks[row], state.store.words)
    return LOADED if alive else REFUTED
