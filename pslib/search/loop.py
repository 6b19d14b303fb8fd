"""The search loop: a state machine in which each step sets the next phase and returns an event."""

import math

from pslib.engine.bits import copy
from pslib.engine.kernel import call, helper, inline
from pslib.engine.store import minimum
from pslib.engine.struct import Ints
from pslib.propagation.network import FAILED, NEEDS_PYTHON, UNFINISHED, wake
from pslib.search.branching import (
    child_cost,
    decide,
    load_child_mask,
    next_offset,
    push_frame,
    settles_variable,
)
from pslib.search.node import ASK_PYTHON, NONE, first_candidate, focus
from pslib.search.state import (
    BACKTRACK,
    BRANCH,
    CHILDREN,
    CONTINUE,
    CUT,
    DELEGATE,
    DISCREPANCY,
    DUE,
    EARLIER_MARK,
    ENTER,
    FAIL,
    FAILED_NODE,
    LIMIT_REACHED,
    NEED_CONSTRAINT,
    NEED_RANKS,
    NEED_SUBPROBLEM,
    NEED_VARIABLE,
    OFFSET,
    PARTITION_AGAIN,
    PROPAGATE,
    PROPAGATED,
    RESUME,
    ROUND,
    SELECT,
    SERIAL,
    SKIPPED,
    SLICE_USED,
    SOLUTION,
    STACK_FULL,
    SUBPROBLEM,
    TRAIL,
    VARIABLE,
    VISITED,
    WAVE_ENDED,
    State,
    notify,
    restore_frame,
    restore_root,
    top_frame,
)
from pslib.search.strategies import DEFERRED, DROPPED, EMPTY, LOADED, SPENT

HASH_MASK = (1 << 62) - 1


@inline
def _at_limit(state: State) -> bool:
    return state.nodes >= state.node_stop or state.fails >= state.fail_stop


@inline
def _wake_objective(state: State) -> None:
    if state.network.objective >= 0:
        wake(state.network, state.network.objective)


@helper
def _start_wave(state: State) -> int:
    if _at_limit(state):
        return LIMIT_REACHED
    if state.nodes > 0:
        restore_root(state)
        if state.store.cutoff != state.root_cutoff:
            _wake_objective(state)
    state.parent_serial, state.entry_trail = -1, state.store.trail_length
    state.nodes += 1
    state.phase = PROPAGATE
    return CONTINUE


@helper
def _propagate(state: State) -> int:
    store = state.store
    status = call(state.propagate, 0)
    if status == UNFINISHED:
        return SLICE_USED
    if status == NEEDS_PYTHON:
        return NEED_CONSTRAINT
    if status == FAILED or store.bound > store.cutoff:
        state.phase = FAIL
        return CONTINUE
    if state.node.depth == 0:  # what the root loses, every later wave can do without
        state.root_trail, state.root_bound = store.trail_length, store.bound
        state.root_cutoff = store.cutoff
        copy(state.root_memory, store.memory, store.memory_size)
    state.phase = SELECT
    return notify(state, PROPAGATED)


@inline
def _fail(state: State) -> int:
    state.fails += 1
    state.network.failures[state.store.culprit] += 1
    state.phase = BACKTRACK
    return notify(state, FAILED_NODE)


@helper
def _end_round(state: State) -> int:
    """Every variable is fixed or branched on: this is a solution or a sub-problem."""
    node, wave = state.node, state.wave
    outermost = node.round == 1
    state.phase = BACKTRACK
    if outermost and wave.skipping and state.due < wave.number:
        wave.skipped += 1
        wave.skipped_hash = (wave.skipped_hash + node.path_hash + 1) & HASH_MASK
        return notify(state, SKIPPED)
    if outermost:
        wave.visited_hash = (wave.visited_hash + node.path_hash + 1) & HASH_MASK
    node.round += 1
    if first_candidate(node) == NONE:
        for variable in range(node.decisions):
            state.solution[variable] = minimum(state.store, variable)
        return SOLUTION
    state.subproblems += int(outermost)
    if state.subproblem_mode == DELEGATE:
        return NEED_SUBPROBLEM
    progressed = outermost or state.store.trail_length > state.round_trail
    state.partitions = state.subproblem_mode == PARTITION_AGAIN and progressed
    state.round_trail = state.store.trail_length
    state.phase = SELECT
    return notify(state, SUBPROBLEM) if outermost else CONTINUE


@helper
def _select(state: State) -> int:
    variable = call(state.choose_variable, 0)
    state.store.work += state.node.decisions + 100
    if variable == NONE:
        return _end_round(state)
    state.phase = BRANCH
    if variable == ASK_PYTHON:
        return NEED_VARIABLE
    focus(state.node, variable)
    return NEED_RANKS if call(state.rank, 0) == ASK_PYTHON else CONTINUE


@helper
def _branch(state: State) -> int:
    stack, offset = state.stack, next_offset(state)
    if stack.height == stack.capacity or offset + state.node.size >= stack.value_capacity:
        return STACK_FULL
    push_frame(state, offset)
    state.phase = BACKTRACK
    return CONTINUE


@helper
def _bound_cut_child(state: State, frame: Ints) -> None:
    """Additive bounding: the node's bound plus the least reduced cost among the child's values."""
    stack, position = state.stack, frame[OFFSET] + state.child
    restore_frame(state, stack.height - 1)
    state.node.variable = frame[VARIABLE]
    for i in range(stack.starts[position], stack.starts[position + 1]):
        state.store.bound = stack.bounds[stack.height - 1]
        call(state.penalty, stack.values[i])
        state.wave.cut_bound = min(state.wave.cut_bound, state.store.bound)


@helper
def _cut_child(state: State, frame: Ints, due: int) -> int:
    if due == DROPPED:
        state.wave.capped = True
    else:
        state.wave.horizon = max(state.wave.horizon, due)
    if state.has_penalties:
        _bound_cut_child(state, frame)
    else:
        state.wave.cut_bound = -math.inf
    return notify(state, CUT)


@helper
def _backtrack(state: State) -> int:
    """Consider the top frame's next child, or drop the frame."""
    stack = state.stack
    if stack.height == 0:
        state.phase = RESUME
        return CONTINUE
    frame = top_frame(state)
    if frame[VISITED] == frame[CHILDREN] or stack.bounds[stack.height - 1] > state.store.cutoff:
        state.node.branched_in[frame[VARIABLE]] = frame[EARLIER_MARK]
        stack.height -= 1
        return CONTINUE
    state.child = frame[VISITED]
    frame[VISITED] += 1
    outermost = frame[ROUND] == 1
    if outermost and state.discrepancies_first:
        state.child = frame[VISITED] % frame[CHILDREN]
    state.child_discrepancy = frame[DISCREPANCY] + child_cost(state, frame, state.child)
    due = frame[DUE]
    if state.child_discrepancy > state.discrepancy_limit:
        due = DROPPED
    elif outermost:
        due = call(state.schedule, 0)
    if due == DROPPED or due > state.wave.number:
        return _cut_child(state, frame, due)
    if due == SPENT:
        state.wave.took_shortcut = True
    elif due != DEFERRED:
        state.child_due, state.phase = due, ENTER
    return CONTINUE


@helper
def _enter(state: State) -> int:
    if _at_limit(state):
        return LIMIT_REACHED
    frame, node = top_frame(state), state.node
    restore_frame(state, state.stack.height - 1)
    variable = state.decided = frame[VARIABLE]
    settled = settles_variable(state, state.child)
    node.branched_in[variable] = node.round if settled else frame[EARLIER_MARK]
    node.discrepancy, state.due = state.child_discrepancy, state.child_due
    state.parent_serial, state.entry_trail = frame[SERIAL], frame[TRAIL]
    load_child_mask(state, frame, state.child, state.mask)
    decide(state, variable, state.mask)
    _wake_objective(state)
    state.nodes += 1
    state.phase = PROPAGATE
    return CONTINUE


@helper
def _resume_deferred(state: State) -> int:
    """The stack is empty: carry on from the strategy's frontier, if it keeps one."""
    if not state.has_frontier or call(state.load_deferred, 0) == EMPTY:
        return WAVE_ENDED
    if _at_limit(state):
        return LIMIT_REACHED
    state.phase = PROPAGATE if call(state.load_deferred, 1) == LOADED else FAIL
    _wake_objective(state)
    state.nodes += 1
    return CONTINUE


def advance(state: State, budget: int) -> int:
    """Search until an event needs Python, or `store.work` passes the budget."""
    store, event = state.store, CONTINUE
    store.budget = budget
    while event == CONTINUE:
        phase = state.phase
        if store.work > budget:
            event = SLICE_USED
        elif phase == BACKTRACK:
            store.work += 10
            event = _backtrack(state)
        elif phase == ENTER:
            event = _enter(state)
        elif phase == PROPAGATE:
            event = _propagate(state)
        elif phase == SELECT:
            event = _select(state)
        elif phase == BRANCH:
            event = _branch(state)
        elif phase == FAIL:
            event = _fail(state)
        elif phase == RESUME:
            event = _resume_deferred(state)
        else:
            event = _start_wave(state)
    return event
