"""State that is too large to copy at each node: a log of changes takes it back instead.

Search saves only the log's length. A propagator calls `catch_up` before it reads its cells.
"""

from pslib.engine.store import Store
from pslib.engine.struct import Ints, Struct, ints


class Reversible(Struct):
    cells: Ints
    log: Ints  # pairs of a cell and what it held
    length: int
    node_length: Ints  # in the node's memory

    def __init__(self, store: Store, cells: Ints, most_writes: int) -> None:
        """`most_writes` is for one path from the root."""
        super().__init__(cells=cells, log=ints(2 * most_writes + 2), node_length=store.reserve(1))


def catch_up(state: Reversible) -> None:
    """Undo what was written below the nodes that search has left."""
    length = state.node_length[0]
    for entry in range(state.length - 2, length - 2, -2):
        state.cells[state.log[entry]] = state.log[entry + 1]
    state.length = length


def write(state: Reversible, cell: int, value: int) -> bool:
    """Whether that changed the cell."""
    length, changes = state.length, state.cells[cell] != value
    state.log[length], state.log[length + 1] = cell, state.cells[cell]  # counted only if it changes
    state.length = state.node_length[0] = length + 2 * int(changes)
    state.cells[cell] = value
    return changes
