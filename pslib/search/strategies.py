"""Strategies. Each says in which wave the child in hand is first due.

The loop cuts off a child due in a later wave, skips a leaf that was due in an earlier one, and runs
waves until nothing more is due. `STRATEGIES` holds them by the name that the option `strategy`
takes. Those called restarts run depth first, with random tie-breaks, up to a limit on fails that
follows `pslib.search.waves.luby`.
"""

from enum import IntEnum
from typing import NamedTuple

from pslib.engine.kernel import Kernel, Struct, call
from pslib.search.stack import restore, top
from pslib.search.state import NO_LIMIT, State

__all__ = ["STRATEGIES", "Due", "Strategy"]


class Due(IntEnum):
    """Answers other than the number of a later wave.

    A user's strategy may return NOW, or NEVER to drop the child for good.
    """

    NOW = 0
    EARLIER = -1  # every leaf below that is due by now was visited in an earlier wave
    DEFERRED = -2  # kept on a frontier
    NEVER = -3


def depth_first(state: State, _: int) -> int:
    """Everything is due in wave 0."""
    return Due.NOW


def limited_discrepancy(state: State, _: int) -> int:
    """Limited discrepancy search: a path with k discrepancies is due in wave k.

    Harvey and Ginsberg devised it. As in Korf's improved form, a wave takes only the leaves with
    exactly k, as long as the tree stays the same. Unlike his, it does not prune by the depth left.

    References
    ----------
    W. D. Harvey and M. L. Ginsberg, "Limited Discrepancy Search", IJCAI 1995.

    R. E. Korf, "Improved Limited Discrepancy Search", AAAI 1996.
    """
    return state.child_discrepancy


def depth_bounded_discrepancy(state: State, _: int) -> int:
    """A path is due in the wave numbered as the depth of its last discrepancy.

    References
    ----------
    T. Walsh, "Depth-Bounded Discrepancy Search", IJCAI 1997.
    """
    frame = top(state.stack)
    if state.child > 0:
        return frame.depth + 1
    if state.wave.shortcuts and frame.depth + 1 == state.wave.number:
        return Due.EARLIER
    return frame.due


class Strategy(NamedTuple):
    """An entry of `STRATEGIES`.

    Parameters
    ----------
    schedule : Kernel | None
        A kernel ``(state: State, _: int) -> int`` that returns the first wave, from 0, that may
        enter the child in hand, or `Due.NEVER`. It is not asked inside a sub-problem. With None,
        children wait on a frontier, and the best is entered first.
    discrepancies_first : bool
        Whether to visit children 1, 2, ... before child 0.
    restarts : bool
        Whether the search starts again after a growing number of fails.
    beam : bool
        Whether the frontier keeps only `beam_width` nodes at each depth.
    keeps_first_run : bool
        Whether the first run takes turns with the restarts, to its end.
    around_best : bool
        Whether each restart searches a neighbourhood of a good solution.
    """

    schedule: Kernel | None
    discrepancies_first: bool = False
    restarts: bool = False
    beam: bool = False
    keeps_first_run: bool = False
    around_best: bool = False

    @property
    def is_users(self) -> bool:
        """Whether pslib knows nothing of its schedule, which may differ from wave to wave."""
        return self.schedule is not None and self.schedule.__module__ != __name__


STRATEGIES = {
    "dfs": Strategy(depth_first),
    "lds": Strategy(limited_discrepancy),
    "lds-early": Strategy(limited_discrepancy, discrepancies_first=True),
    "dds": Strategy(depth_bounded_discrepancy),
    "restarts": Strategy(depth_first, restarts=True),
    "dfs+restarts": Strategy(depth_first, restarts=True, keeps_first_run=True),
    "best-first": Strategy(None),
    "beam": Strategy(None, beam=True),
    "lns": Strategy(depth_first, restarts=True, around_best=True),
    "dfs+lns": Strategy(depth_first, restarts=True, keeps_first_run=True, around_best=True),
}


# A stubborn sub-problem is set aside: what is left of it is cut off, and is due in the next wave.
# That wave returns to every sub-problem with twice the patience, so the search stays complete. It
# starts each afresh, and may find a solution again.


class Patience(Struct):
    """How long a sub-problem may be searched before it is set aside."""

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


# Additive bounding: what a solution below a child costs at least, although it was cut off.


def bound_cut_child(state: State, _: int) -> int:
    """The parent's bound, plus the least penalty among the child's values.

    The idea is after Lodi, Milano and Rousseau, but is applied to one child at a time.

    References
    ----------
    A. Lodi, M. Milano and L.-M. Rousseau, "Discrepancy Based Additive Bounding", CP 2003.
    """
    stack, frame = state.stack, top(state.stack)
    restore(stack, stack.height - 1)
    state.node.variable, position = frame.variable, frame.offset + state.child
    for i in range(stack.starts[position], stack.starts[position + 1]):
        state.store.bound = frame.bound
        call(state.penalty, stack.values[i])
        state.wave.cut_bound = min(state.wave.cut_bound, state.store.bound)
    return True
