"""Set a stubborn sub-problem aside: what is left of it is cut off, and is due in the next wave.

That wave returns to every sub-problem with twice the patience, so the search stays complete. It
starts each afresh, and may find a solution again.
"""

from pslib.engine.struct import Struct
from pslib.search.stack import top
from pslib.search.state import NO_LIMIT, State


class Patience(Struct):
    state: State
    fails: int  # that a sub-problem may take in this wave
    fails_before: int  # the search's count when it entered the sub-problem in hand
    ran_out: bool

    def renew(self) -> bool:
        """At the end of a wave: whether it set a sub-problem aside."""
        ran_out, self.ran_out = bool(self.ran_out), False
        if ran_out:
            self.fails = min(2 * self.fails, NO_LIMIT)
        return ran_out


def due_with_patience(patience: Patience, due: int) -> int:
    """When a child inside a sub-problem is due."""
    state, stack = patience.state, patience.state.stack
    at_its_root = stack.height == 1 or stack[stack.height - 2].round == 1
    if at_its_root and top(stack).visited == 1:
        patience.fails_before = state.counts.fails
    if state.counts.fails - patience.fails_before < patience.fails:
        return due
    patience.ran_out = True
    return state.wave.number + 1
