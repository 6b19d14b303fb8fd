"""Gather an enumeration's solutions inside the engine, so that Python takes many at a time."""

from pslib.engine.bits import copy
from pslib.engine.kernel import Hook, IntTable, Struct, call, ints
from pslib.search.loop import advance
from pslib.search.state import Event, State

_CELLS = 50_000  # so many values take Python a few milliseconds to decode


class Leaves(Struct):
    """A buffer of solutions, one a row of `values`."""

    state: State
    advance: Hook
    count: int
    capacity: int
    values: IntTable

    def __init__(self, state: State) -> None:
        capacity = 1 + _CELLS // max(5, state.solution_length)
        super().__init__(state=state, advance=Hook(advance, state), capacity=capacity)
        self.values = ints(capacity, state.solution_length)

    def take(self) -> IntTable:
        """The solutions gathered since the last time, until the next slice overwrites them."""
        count, self.count = self.count, 0
        return self.values[:count]


def gather(leaves: Leaves, budget: int) -> int:
    """As `advance`, but a solution is no event."""
    state = leaves.state
    while leaves.count < leaves.capacity:
        event = call(leaves.advance, budget)
        if event != Event.SOLUTION:
            return event
        copy(leaves.values[leaves.count], state.solution, state.solution_length)
        leaves.count += 1
    return Event.SLICE_USED
