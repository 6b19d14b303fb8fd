"""Best-first and beam search: children wait in a heap, and are rebuilt from their decisions.

A waiting node is one row of a pool of fixed size, pointing to its parent's row. When the pool is
full, best-first searches a child depth-first instead, and stays complete; a beam drops it.
"""

from pslib.engine.bits import copy
from pslib.engine.kernel import call, helper, inline
from pslib.engine.rows import Rows
from pslib.engine.struct import Ints, IntTable, Struct, ints
from pslib.search.branching import settles_variable
from pslib.search.stack import restore
from pslib.search.state import Event, Phase, State, at_limit, restore_root, wake_objective
from pslib.search.strategies import Due

ROOT = NO_ROW = -1


class Waiting(Struct):
    parent: int  # a row, or ROOT. In a free row, the next free row
    users: int  # its live children, and itself while it waits or is searched
    variable: int
    settled: bool
    depth: int
    discrepancy: int
    bound: float  # its parent's
    parent_serial: int
    arrival: int


class Frontier(Rows, row=Waiting):
    state: State
    width: int  # nodes searched at each depth; 0 for best-first
    masks: IntTable  # by row: the values that its decision leaves
    rows_used: int
    free_row: int
    arrivals: int
    heap: Ints
    heap_size: int
    current: int  # the row whose node is frame 0
    beam_depth: int
    beam_count: int

    def __init__(self, state: State, capacity: int, width: int) -> None:
        super().__init__(capacity, state=state, width=width, free_row=NO_ROW, current=ROOT)
        self.masks, self.heap = ints(capacity, state.store.words), ints(capacity)


@helper
def _comes_before(frontier: Frontier, row: int, other: int) -> bool:
    """By the parent's bound, then discrepancy, then deepest. A beam goes depth by depth."""
    first, second = frontier[row], frontier[other]
    if frontier.width and first.depth != second.depth:
        return first.depth < second.depth
    if first.bound != second.bound:
        return first.bound < second.bound
    if first.discrepancy != second.discrepancy:
        return first.discrepancy < second.discrepancy
    if first.depth != second.depth:
        return first.depth > second.depth
    return first.arrival < second.arrival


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
        entry = frontier[row]
        entry.users -= 1
        if entry.users:
            return
        parent = entry.parent
        entry.parent, frontier.free_row = frontier.free_row, row
        row = parent


@helper
def _allocate(frontier: Frontier) -> int:
    row = frontier.free_row
    if row != NO_ROW:
        frontier.free_row = frontier[row].parent
    elif frontier.rows_used < frontier.capacity:
        row = frontier.rows_used
        frontier.rows_used += 1
    return row


def defer_child(frontier: Frontier, _: int) -> int:
    """The strategy: put the child in the heap."""
    state = frontier.state
    row = _allocate(frontier) if state.stack.height == 1 else NO_ROW
    if row == NO_ROW:
        return Due.NEVER if frontier.width else Due.NOW
    frame, entry = state.stack[0], frontier[row]
    entry.parent, entry.users, entry.bound = frontier.current, 1, frame.bound
    entry.variable, entry.settled = (
        frame.variable,
        settles_variable(state.branching, state.stack, state.child),
    )
    entry.depth, entry.discrepancy = frame.depth + 1, state.child_discrepancy
    entry.parent_serial, entry.arrival = frame.serial, frontier.arrivals
    frontier.arrivals += 1
    call(state.decision.load, state.child)
    copy(frontier.masks[row], state.decision.mask, state.store.words)
    state.store.work += state.store.words
    if frontier.current != ROOT:
        frontier[frontier.current].users += 1
    _push(frontier, row)
    return Due.DEFERRED


@helper
def _discard_hopeless(frontier: Frontier) -> None:
    """Pop nodes that the incumbent has overtaken, or that lie outside the beam."""
    state = frontier.state
    while frontier.heap_size:
        entry = frontier[frontier.heap[0]]
        if entry.bound <= state.store.cutoff:
            same_depth = entry.depth == frontier.beam_depth
            if not (frontier.width and same_depth and frontier.beam_count >= frontier.width):
                return
            state.wave.capped = True
            state.wave.cut_bound = min(state.wave.cut_bound, entry.bound)
        _release(frontier, _pop(frontier))


@inline
def _recall(frontier: Frontier, row: int) -> None:
    decision = frontier.state.decision
    decision.variable = frontier[row].variable
    copy(decision.mask, frontier.masks[row], frontier.state.store.words)


@helper
def _rebuild(frontier: Frontier, row: int) -> bool:
    """Make a row's decisions, from its parent if that was the last node, else from the root."""
    state, base = frontier.state, frontier.current
    if frontier[row].parent == base:
        restore(state.stack, 0)
    else:
        restore_root(state)
        base = ROOT
    state.decision.trail_length = state.store.trail_length
    alive = True
    while row != base:
        entry = frontier[row]
        state.node.branched_in[entry.variable] |= entry.settled
        _recall(frontier, row)
        alive &= call(state.decision.apply, 0) != 0
        row = entry.parent
    return alive


def enter_deferred(frontier: Frontier, _: int) -> int:
    """The stack is empty: make the first waiting node the node in hand."""
    state = frontier.state
    _discard_hopeless(frontier)
    if not frontier.heap_size:
        return Event.WAVE_ENDED
    if at_limit(state.counts):
        return Event.LIMIT_REACHED
    row = _pop(frontier)
    entry = frontier[row]
    state.phase = Phase.PROPAGATE if _rebuild(frontier, row) else Phase.FAIL
    _release(frontier, frontier.current)
    frontier.current = row
    if entry.depth != frontier.beam_depth:
        frontier.beam_depth, frontier.beam_count = entry.depth, 0
    frontier.beam_count += 1
    state.store.bound, state.node.discrepancy = entry.bound, entry.discrepancy
    state.decision.parent_serial = entry.parent_serial
    _recall(frontier, row)
    wake_objective(state.network)
    state.counts.nodes += 1
    return Event.NONE
