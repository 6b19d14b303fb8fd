"""Turn ranked values into children, and step into a child."""

from pslib.engine.bits import bit, copy, fill, mix, uniform
from pslib.engine.kernel import call, helper, inline
from pslib.engine.store import restrict
from pslib.engine.struct import Ints
from pslib.search.node import Node, sort_by_rank
from pslib.search.state import (
    CHILDREN,
    DEPTH,
    DISCREPANCY,
    DUE,
    EARLIER_MARK,
    HASH,
    OFFSET,
    PARTITIONS,
    ROUND,
    ROUND_TRAIL,
    SERIAL,
    TRAIL,
    VARIABLE,
    VISITED,
    State,
    top_frame,
)
from pslib.search.ties import end_of_ranks_up_to

SHUFFLE_SALT, NOISE_SALT = -2, -3


@helper
def _shuffle(node: Node, first: int, end: int, salt: int) -> None:
    """Shuffle a stretch of the values, leaving the ranks where they are."""
    seed = mix(mix(node.seed + node.path_hash, salt), node.variable)
    for i in range(first + 1, end):
        j = first + mix(seed, i) % (i - first + 1)
        node.values[i], node.values[j] = node.values[j], node.values[i]


@helper
def _add_noise(node: Node) -> None:
    """Deal the ranks to the wrong values, keeping their ties."""
    sort_by_rank(node, 0, node.size)
    _shuffle(node, 0, node.size, NOISE_SALT)


@inline
def next_offset(state: State) -> int:
    """Where a new frame's values go."""
    if state.stack.height == 0:
        return 0
    frame = top_frame(state)
    return state.stack.starts[frame[OFFSET] + frame[CHILDREN]] + 1


@helper
def _lay_out_children(state: State, offset: int) -> int:
    node, stack = state.node, state.stack
    if state.noise and uniform(node.seed + node.path_hash, NOISE_SALT) < state.noise:
        _add_noise(node)
    sort_by_rank(node, 0, node.size)
    children, first = 0, 0
    while first < node.size:
        if node.round == 1:
            end = call(state.end_of_group, first)
            state.tie_sizes[end] += int(first == 0)
        else:  # the tie rule has had its say: it would only rebuild the same group
            end = end_of_ranks_up_to(node, first, node.ranks[first])
        if state.shuffle_ties:
            _shuffle(node, first, end, SHUFFLE_SALT)
        for start in range(first, first + 1 if state.partitions else end):
            stack.starts[offset + children] = offset + start
            children += 1
        first = end
    if state.binary:
        children = min(children, 2)
    stack.starts[offset + children] = offset + node.size
    for i in range(node.size):
        stack.values[offset + i] = node.values[i]
    return children


@helper
def push_frame(state: State, offset: int) -> None:
    """Branch on the variable that the heuristic has just ranked."""
    node, stack, store = state.node, state.stack, state.store
    frame = stack.frames[stack.height]
    frame[CHILDREN], frame[VISITED] = _lay_out_children(state, offset), 0
    frame[VARIABLE], frame[OFFSET] = node.variable, offset
    frame[TRAIL], frame[SERIAL] = store.trail_length, state.nodes - 1
    frame[DEPTH], frame[DISCREPANCY], frame[HASH] = node.depth, node.discrepancy, node.path_hash
    frame[ROUND], frame[ROUND_TRAIL] = node.round, state.round_trail
    frame[PARTITIONS], frame[DUE] = state.partitions, state.due
    frame[EARLIER_MARK] = node.branched_in[node.variable]
    stack.bounds[stack.height] = store.bound
    copy(stack.memories[stack.height], store.memory, store.memory_size)
    stack.height += 1


@inline
def child_cost(state: State, frame: Ints, child: int) -> int:
    """The discrepancies of taking a child: the values, or the groups, before it."""
    if frame[ROUND] > 1:
        return 0
    if state.count_groups:
        return child
    return state.stack.starts[frame[OFFSET] + child] - frame[OFFSET]


@inline
def settles_variable(state: State, child: int) -> bool:
    """The second child of a binary branching leaves its variable open to another."""
    return not (state.binary and child == 1)


@helper
def load_child_mask(state: State, frame: Ints, child: int, mask: Ints) -> None:
    stack, position = state.stack, frame[OFFSET] + child
    fill(mask, 0, state.store.words)
    for i in range(stack.starts[position], stack.starts[position + 1]):
        mask[stack.values[i] >> 6] |= bit(stack.values[i])


@helper
def decide(state: State, variable: int, mask: Ints) -> bool:
    """Confine a variable to a set of values, one level down."""
    node, decision = state.node, variable
    for word in range(state.store.words):
        decision = mix(decision, mask[word])
    node.path_hash ^= decision
    node.depth += 1
    return restrict(state.store, variable, mask)
