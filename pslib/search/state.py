"""The whole state of a search, in arrays, so that it can stop and resume at any step."""

import numpy as np

from pslib.engine.bits import copy
from pslib.engine.kernel import Hook, helper, inline
from pslib.engine.store import Store, undo
from pslib.engine.struct import Floats, Ints, IntTable, Struct, ints
from pslib.propagation.network import Network, forget_events
from pslib.search.node import Node

# Phases: what the loop does next.
START, PROPAGATE, FAIL, SELECT, BRANCH, BACKTRACK, ENTER, RESUME = range(8)

# Events: why the loop hands control to Python.
CONTINUE = 0
SLICE_USED = 1
LIMIT_REACHED = 2
WAVE_ENDED = 3
SOLUTION = 4
STACK_FULL = 5
NEED_CONSTRAINT, NEED_VARIABLE, NEED_RANKS, NEED_SUBPROBLEM = range(6, 10)
# These only while `listening`.
PROPAGATED, FAILED_NODE, SKIPPED, SUBPROBLEM, CUT = range(10, 15)

# How sub-problems are searched.
LABEL, PARTITION_AGAIN, DELEGATE = range(3)

# Columns of a frame: a node whose children are being visited.
VARIABLE = 0
OFFSET = 1  # of its values and group starts
CHILDREN = 2
VISITED = 3
TRAIL = 4
SERIAL = 5
DEPTH = 6
DISCREPANCY = 7
DUE = 8
HASH = 9
ROUND = 10
ROUND_TRAIL = 11
PARTITIONS = 12
EARLIER_MARK = 13
FRAME_COLUMNS = 14


class Stack(Struct):
    """The frames on the path. Python doubles the arrays when they are full."""

    height: int
    capacity: int
    frames: IntTable
    bounds: Floats
    memories: IntTable
    value_capacity: int
    values: Ints  # child c of a frame holds values[starts[offset + c]:starts[offset + c + 1]]
    starts: Ints

    def __init__(self, store: Store) -> None:
        capacity, value_capacity = 64, 1024
        super().__init__(
            capacity=capacity,
            frames=ints(capacity, FRAME_COLUMNS),
            bounds=np.zeros(capacity),
            memories=ints(capacity, store.memory_size),
            value_capacity=value_capacity,
            values=ints(value_capacity),
            starts=ints(value_capacity),
        )

    def grow(self) -> None:
        if self.height == self.capacity:
            self.capacity *= 2
            self.frames, self.bounds, self.memories = map(
                _doubled, (self.frames, self.bounds, self.memories)
            )
        else:
            self.value_capacity *= 2
            self.values, self.starts = _doubled(self.values), _doubled(self.starts)


def _doubled(array: np.ndarray) -> np.ndarray:
    larger = np.zeros((2 * len(array), *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


class Wave(Struct):
    """One pass from the root. A path is *due* in the first wave whose limit admits it."""

    number: int
    skipping: bool  # leaves due earlier were visited earlier
    shortcuts: bool  # and subtrees with nothing due now need not be walked
    took_shortcut: bool
    horizon: int  # the latest wave in which a child cut off here is due
    capped: bool  # whether a child was cut off for good, by the discrepancy limit or a beam
    cut_bound: float  # with additive bounding: no solution under a cut costs less
    skipped: int
    skipped_hash: int  # sums over leaves, to tell whether the tree stayed the same
    visited_hash: int


class State(Struct):
    store: Store
    network: Network
    node: Node
    stack: Stack
    wave: Wave
    phase: int

    # The pieces.
    propagate: Hook
    choose_variable: Hook
    rank: Hook
    end_of_group: Hook
    schedule: Hook  # the strategy
    has_frontier: bool
    load_deferred: Hook
    has_penalties: bool
    penalty: Hook  # raises `store.bound` to that of taking a value of `node.variable`

    # Settings.
    partitioning: bool
    binary: bool
    shuffle_ties: bool
    noise: float
    count_groups: bool
    discrepancies_first: bool
    subproblem_mode: int
    discrepancy_limit: int
    node_stop: int
    fail_stop: int
    listening: bool

    # The node in hand, beyond what `node` holds.
    parent_serial: int  # nodes are numbered from 0 in the order of their visits
    entry_trail: int  # the trail's length before its decision
    due: int
    partitions: bool  # whether this round branches on groups
    round_trail: int  # the trail's length when this round began
    mask: Ints  # its decision, as a set of values of `decided`
    decided: int

    # The child of the top frame that is being considered.
    child: int
    child_discrepancy: int
    child_due: int

    root_trail: int
    root_bound: float
    root_cutoff: float
    root_memory: Ints

    solution: Ints  # the decision variables' values, at a SOLUTION event
    nodes: int
    fails: int
    subproblems: int
    tie_sizes: Ints  # by size of the first group: the number of branchings


@inline
def top_frame(state: State) -> Ints:
    return state.stack.frames[state.stack.height - 1]


@inline
def notify(state: State, event: int) -> int:
    return event if state.listening else CONTINUE


@helper
def _restore_store(state: State, trail_length: int, memory: Ints, bound: float) -> None:
    store = state.store
    undo(store, trail_length)
    forget_events(state.network)
    copy(store.memory, memory, store.memory_size)
    store.bound = bound
    store.work += store.memory_size


@helper
def restore_frame(state: State, level: int) -> None:
    """Return to a frame's node, as it was before any child."""
    frame, node = state.stack.frames[level], state.node
    _restore_store(state, frame[TRAIL], state.stack.memories[level], state.stack.bounds[level])
    node.depth, node.discrepancy, node.path_hash = frame[DEPTH], frame[DISCREPANCY], frame[HASH]
    node.round, state.round_trail = frame[ROUND], frame[ROUND_TRAIL]
    state.partitions, state.due = frame[PARTITIONS], frame[DUE]


@helper
def restore_root(state: State) -> None:
    """Return to the propagated root, with an empty stack."""
    node = state.node
    _restore_store(state, state.root_trail, state.root_memory, state.root_bound)
    for variable in range(node.decisions):
        node.branched_in[variable] = 0
    state.store.work += node.decisions
    state.stack.height = node.depth = node.discrepancy = node.path_hash = state.due = 0
    node.round, state.partitions = 1, state.partitioning
