"""Depth-first strategies. Each says in which wave the top frame's `child` is first due.

The loop cuts off a child due in a later wave, skips a leaf that was due in an earlier one, and runs
waves until nothing more is due.
"""

from typing import NamedTuple

from pslib.engine.kernel import Kernel
from pslib.search.state import DEPTH, DUE, State, top_frame

# Other answers a strategy can give.
SPENT = -1  # every leaf below that is due by now was visited in an earlier wave
DEFERRED = -2  # kept on a frontier
DROPPED = -3  # never to be searched

# Answers of a frontier's `load_deferred`.
EMPTY, WAITING, LOADED, REFUTED = range(4)


def depth_first(state: State, _: int) -> int:
    return 0


def limited_discrepancy(state: State, _: int) -> int:
    return state.child_discrepancy


def depth_bounded_discrepancy(state: State, _: int) -> int:
    """A path is due in the wave numbered as the depth of its last discrepancy."""
    frame = top_frame(state)
    depth = frame[DEPTH] + 1
    if state.child > 0:
        return depth
    return SPENT if state.wave.shortcuts and depth == state.wave.number else frame[DUE]


class Strategy(NamedTuple):
    schedule: Kernel | None  # None: children wait on a frontier
    discrepancies_first: bool = False  # visit children 1, 2, ... before child 0
    restarts: bool = False
    beam: bool = False


STRATEGIES = {
    "dfs": Strategy(depth_first),
    "lds": Strategy(limited_discrepancy),
    "lds-early": Strategy(limited_discrepancy, discrepancies_first=True),
    "dds": Strategy(depth_bounded_discrepancy),
    "restarts": Strategy(depth_first, restarts=True),
    "best-first": Strategy(None),
    "beam": Strategy(None, beam=True),
}
