"""The whole state of a search, in structs, so that it can stop and resume at any step."""

from enum import IntEnum

from pslib.engine.bits import fill
from pslib.engine.kernel import Hook, Ints, Struct
from pslib.engine.store import Store
from pslib.propagation.network import Network
from pslib.search.branching import Branching
from pslib.search.decisions import Decision
from pslib.search.node import Node
from pslib.search.stack import Stack, restore_store
from pslib.search.waves import WaveState

__all__ = ["State"]

NO_LIMIT = 1 << 62
NOTED_DEPTHS = 1 << 16


class Phase(IntEnum):
    """What the loop does next."""

    START_WAVE = 0
    PROPAGATE = 1
    FAIL = 2
    SELECT = 3
    BRANCH = 4
    NEXT_CHILD = 5
    ENTER = 6


class Event(IntEnum):
    """Why the loop hands control to Python."""

    NONE = 0
    SLICE_USED = 1
    LIMIT_REACHED = 2
    WAVE_ENDED = 3
    SOLUTION = 4
    STACK_FULL = 5
    NEED_CONSTRAINT = 6
    NEED_VARIABLE = 7
    NEED_RANKS = 8
    NEED_SUBPROBLEM = 9
    # These only while a trace is `listening`.
    PROPAGATED = 10
    FAILED = 11
    BRANCHED = 12
    SKIPPED = 13
    SUBPROBLEM = 14
    CUT = 15


class Counts(Struct):
    """What the search has done so far, and where it must stop."""

    nodes: int
    fails: int
    subproblems: int
    node_stop: int  # no node is entered once either count has reached its stop
    fail_stop: int
    listening: bool
    deepest: int
    reached_at: Ints  # by depth from 1, the number of the first node that went so deep


class Root(Struct):
    """The propagated root. What it has lost, every later wave can do without."""

    trail_length: int
    bound: float
    cutoff: float
    memory: Ints


class State(Struct):
    """A search in progress, and the data of a strategy's kernel, which should only read it.

    Attributes
    ----------
    store : Store
        The domains.
    node : Node
        The node last entered. It need not be the parent of the child in hand.
    stack : Stack
        The path from the root. ``pslib.search.stack.top(state.stack)`` is that parent.
    wave : WaveState
        ``wave.number`` is that of the wave in hand, from 0.
    counts : Counts
        ``counts.nodes`` and ``counts.fails`` are the totals so far.
    child : int
        The place of the child in hand among its parent's children, from 0 for the best.
    child_discrepancy : int
        The discrepancy of the whole path down to that child.
    """

    store: Store
    network: Network
    node: Node
    decision: Decision
    stack: Stack
    root: Root
    wave: WaveState
    counts: Counts
    phase: int
    keeps_root: bool  # whether later waves may start from this wave's propagated root
    solution: Ints  # the first variables' values, at a SOLUTION event
    solution_length: int

    # The child of the top frame that is being considered.
    child: int
    child_discrepancy: int
    child_due: int

    # What the options chose.
    propagate: Hook
    choose_variable: Hook
    choice_work: int  # what that adds to `store.work`
    rank: Hook
    rank_focuses: bool  # the heuristic lays out the values itself
    branching: Branching
    schedule: Hook  # the strategy
    schedule_is_users: bool
    discrepancies_first: bool
    discrepancy_limit: int
    repartitions: bool  # sub-problems are partitioned again
    delegates: bool  # sub-problems go to a solver outside the engine
    penalty: Hook  # if `bound_cut_child` is set: see `Model.penalty`
    # These are `unchanged` in most searches.
    focus_on_rest: Hook  # for variables that the decisions leave open
    bound_cut_child: Hook  # for an additive bound
    resume: Hook  # for a frontier
    due_in_subproblem: Hook  # for setting it aside
    weigh_fail: Hook  # for a tournament
    narrow_root: Hook  # for a neighbourhood


def unchanged(node: Node, answer: int) -> int:
    """In place of a piece that the options leave out."""
    return answer


def at_limit(counts: Counts) -> bool:
    return counts.nodes >= counts.node_stop or counts.fails >= counts.fail_stop


def count_child(counts: Counts, depth: int) -> None:
    """Count a node, and note it if it is the first to go so deep."""
    counts.nodes += 1
    if depth > counts.deepest and counts.deepest < NOTED_DEPTHS:
        counts.reached_at[counts.deepest] = counts.nodes
        counts.deepest += 1


def restore_root(state: State) -> None:
    """Return to the propagated root, with an empty stack."""
    node, root = state.node, state.root
    restore_store(state.network, root.trail_length, root.memory, root.bound)
    fill(node.branched_in, 0, node.decisions)
    state.store.work += node.decisions
    state.stack.height = node.depth = node.discrepancy = node.path_hash = node.due = 0
    node.first_open = 0
    node.round, node.partitions = 1, state.branching.partitioning
