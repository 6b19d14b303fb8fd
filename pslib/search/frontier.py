"""Best-first and beam search: children wait in a heap, and are rebuilt from their decisions.

A waiting node is one row of a pool, pointing to its parent's row. When the pool has grown to its
limit, best-first searches a child depth-first instead, and stays complete; a beam drops it.
"""

from pslib.engine.bits import fill
from pslib.engine.rows import Rows, doubled
from pslib.engine.struct import Ints, IntTable, Struct, ints
from pslib.search.branching import settles_variable
from pslib.search.decisions import decide, load_child, mask_length
from pslib.search.stack import restore, wake_objective
from pslib.search.state import Event, Phase, State, at_limit, restore_root
from pslib.search.strategies import Due

ROOT = NO_ROW = NO_CELL = -1
PLACE, BITS, NEXT = 0, 1, 2  # columns of `Frontier.cells`


class Waiting(Struct):
    """A child that was put off: one decision, below its parent's row."""

    parent: int  # a row, or ROOT. In a free row, the next free row
    users: int  # its live children, and itself while it waits or is searched
    variable: int
    settled: bool
    depth: int
    discrepancy: int
    bound: float  # its parent's
    parent_serial: int
    arrival: int
    first_cell: int  # of the values that its decision leaves


class Frontier(Rows, row=Waiting):
    """The pool of `Waiting` rows, and the heap of those still to be searched."""

    state: State
    width: int  # nodes searched at each depth; 0 for best-first
    limit: int  # of the rows
    rows_used: int
    free_row: int
    arrivals: int
    heap: Ints
    heap_size: int
    current: int  # the row whose node is frame 0
    beam_depth: int
    beam_count: int

    # Linked lists of the words of masks, less those that are 0. The free cells make one more list.
    cells: IntTable
    cell_capacity: int
    cells_used: int
    free_cell: int

    def __init__(self, state: State, limit: int, width: int) -> None:
        super().__init__(256, state=state, width=width, limit=limit, free_row=NO_ROW, current=ROOT)
        self.cell_capacity, self.free_cell = 256 + state.store.words, NO_CELL
        self.cells, self.heap = ints(self.cell_capacity, 3), ints(self.capacity)

    def make_room(self) -> None:
        """See that one more child fits. A slice ends when the next might not."""
        if self.rows_used == self.capacity:
            self.capacity *= 2
            self.table, self.heap = doubled(self.table), doubled(self.heap)
        if _cells_are_full(self):
            self.cell_capacity, self.cells = 2 * self.cell_capacity, doubled(self.cells)


def _cells_are_full(frontier: Frontier) -> bool:
    return frontier.cells_used + frontier.state.store.words > frontier.cell_capacity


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


def _insert(frontier: Frontier, row: int, i: int) -> None:
    """Put a row in the heap, at the empty leaf i or above it."""
    heap = frontier.heap
    while i > 0 and _comes_before(frontier, row, heap[(i - 1) >> 1]):
        heap[i] = heap[(i - 1) >> 1]
        i = (i - 1) >> 1
    heap[i] = row


def _pop(frontier: Frontier) -> int:
    frontier.heap_size -= 1
    heap, size = frontier.heap, frontier.heap_size
    best, i = heap[0], 0
    while 2 * i + 1 < size:
        child = 2 * i + 1
        if child + 1 < size and _comes_before(frontier, heap[child + 1], heap[child]):
            child += 1
        heap[i], i = heap[child], child
    _insert(frontier, heap[size], i)
    return best


def _release(frontier: Frontier, row: int) -> None:
    while row != ROOT:
        entry = frontier[row]
        entry.users -= 1
        if entry.users:
            return
        parent, cell = entry.parent, entry.first_cell
        while cell != NO_CELL:
            following = frontier.cells[cell, NEXT]
            frontier.cells[cell, NEXT], frontier.free_cell = frontier.free_cell, cell
            cell = following
        entry.parent, frontier.free_row = frontier.free_row, row
        row = parent


def _allocate(frontier: Frontier) -> int:
    row = frontier.free_row
    if row != NO_ROW:
        frontier.free_row = frontier[row].parent
    elif frontier.rows_used < frontier.limit:
        row = frontier.rows_used
        frontier.rows_used += 1
    return row


def _keep_mask(frontier: Frontier) -> int:
    """Store the decision's mask, and return its first cell."""
    decision, first = frontier.state.decision, NO_CELL
    for place in range(mask_length(decision)):
        if decision.mask[place]:
            cell = frontier.free_cell
            if cell == NO_CELL:
                cell, frontier.cells_used = frontier.cells_used, frontier.cells_used + 1
            else:
                frontier.free_cell = frontier.cells[cell, NEXT]
            words = frontier.cells[cell]
            words[PLACE], words[BITS], words[NEXT], first = place, decision.mask[place], first, cell
    return first


def defer_child(frontier: Frontier, _: int) -> int:
    """The strategy: put the child in the heap."""
    state = frontier.state
    row = _allocate(frontier) if state.stack.height == 1 else NO_ROW
    if row == NO_ROW:
        return Due.NEVER if frontier.width else Due.NOW
    frame, entry = state.stack[0], frontier[row]
    entry.parent, entry.users, entry.bound = frontier.current, 1, frame.bound
    entry.variable = frame.variable
    entry.settled = settles_variable(state.branching, state.stack, state.child)
    entry.depth, entry.discrepancy = frame.depth + 1, state.child_discrepancy
    entry.parent_serial, entry.arrival = frame.serial, frontier.arrivals
    frontier.arrivals += 1
    load_child(state.decision, state.child)
    entry.first_cell = _keep_mask(frontier)
    state.store.work += state.store.words
    if frontier.rows_used == frontier.capacity or _cells_are_full(frontier):
        state.store.work += state.store.budget + 1
    if frontier.current != ROOT:
        frontier[frontier.current].users += 1
    _insert(frontier, row, frontier.heap_size)
    frontier.heap_size += 1
    return Due.DEFERRED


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


def _recall(frontier: Frontier, row: int) -> None:
    decision = frontier.state.decision
    decision.variable = frontier[row].variable
    fill(decision.mask, 0, mask_length(decision))
    cell = frontier[row].first_cell
    while cell != NO_CELL:
        decision.mask[frontier.cells[cell, PLACE]] = frontier.cells[cell, BITS]
        cell = frontier.cells[cell, NEXT]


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
        alive &= decide(state.decision)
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
