"""The search of `pslib.plain` as a state machine, so that compiled code can pause anywhere.

A node is entered and propagated. Then it fails, or a variable is selected and branched on, and the
next child on the stack is considered. Each step sets the next phase and returns an event.
"""

import math

from pslib.engine.bits import copy
from pslib.engine.kernel import call
from pslib.engine.store import minimum
from pslib.propagation.network import FAILED, NEEDS_PYTHON, UNFINISHED
from pslib.search.branching import lay_out_children, settles_variable
from pslib.search.decisions import decide, load_child
from pslib.search.node import ASK_PYTHON, NONE, first_candidate, focus, skip_fixed
from pslib.search.stack import has_room, pop, push, restore, top, wake_objective
from pslib.search.state import Event, Phase, State, at_limit, count_child, restore_root
from pslib.search.strategies import Due
from pslib.search.waves import skips_leaf


def advance(state: State, budget: int) -> int:
    """Search until an event needs Python, or `store.work` passes the budget."""
    state.store.budget = budget
    while state.store.work <= budget:
        phase = state.phase
        if phase == Phase.NEXT_CHILD:
            event = _next_child(state)
        elif phase == Phase.ENTER:
            event = _enter(state)
        elif phase == Phase.PROPAGATE:
            event = _propagate(state)
        elif phase == Phase.SELECT:
            event = _select(state)
        elif phase == Phase.BRANCH:
            event = _branch(state)
        elif phase == Phase.FAIL:
            event = _fail(state)
        else:
            event = _start_wave(state)
        if event != Event.NONE:
            return event
    return Event.SLICE_USED


def _notify(state: State, event: Event) -> Event:
    """The event if a trace is listening, and otherwise none."""
    return event if state.counts.listening else Event.NONE


def _start_wave(state: State) -> int:
    if at_limit(state.counts):
        return Event.LIMIT_REACHED
    if state.root.trail_length >= 0:
        restore_root(state)
        if state.store.cutoff != state.root.cutoff:
            wake_objective(state.network)
    state.decision.parent_serial, state.decision.trail_length = -1, state.store.trail_length
    state.counts.nodes += 1
    state.phase = Phase.PROPAGATE
    return Event.NONE


def _propagate(state: State) -> int:
    status = call(state.propagate, 0)
    if status == UNFINISHED:
        return Event.SLICE_USED
    if status == NEEDS_PYTHON:
        return Event.NEED_CONSTRAINT
    if status == FAILED or state.store.bound > state.store.cutoff:
        state.phase = Phase.FAIL
        return Event.NONE
    if state.node.depth == 0 and state.keeps_root:
        root, store = state.root, state.store
        root.trail_length, root.bound, root.cutoff = store.trail_length, store.bound, store.cutoff
        copy(root.memory, store.memory, store.memory_size)
    if state.node.depth == 0 and call(state.narrow_root, False):
        return Event.NONE
    state.phase = Phase.SELECT
    return _notify(state, Event.PROPAGATED)


def _fail(state: State) -> int:
    state.counts.fails += 1
    state.network.failures[state.store.culprit] += 1
    call(state.weigh_fail, state.store.culprit)
    state.phase = Phase.NEXT_CHILD
    return _notify(state, Event.FAILED)


def _select(state: State) -> int:
    """Choose a variable, and rank its values."""
    skip_fixed(state.node)
    variable = call(state.choose_variable, 0)
    state.store.work += state.choice_work
    if variable == NONE:
        return _end_round(state)
    state.phase = Phase.BRANCH
    if variable == ASK_PYTHON:
        return Event.NEED_VARIABLE
    state.node.variable = variable
    if not state.rank_focuses:
        focus(state.node, variable)
    return Event.NEED_RANKS if call(state.rank, 0) == ASK_PYTHON else Event.NONE


def _end_round(state: State) -> int:
    """Every variable is fixed or branched on: this is a solution or a sub-problem."""
    node, outermost = state.node, state.node.round == 1
    state.phase = Phase.NEXT_CHILD
    if outermost and skips_leaf(state.wave, node):
        return _notify(state, Event.SKIPPED)
    node.round += 1
    if first_candidate(node) == NONE:
        if call(state.focus_on_rest, False):
            state.phase = Phase.BRANCH
            return Event.NONE
        for variable in range(state.solution_length):
            state.solution[variable] = minimum(state.store, variable)
        return Event.SOLUTION
    state.counts.subproblems += int(outermost)
    if state.delegates:
        return Event.NEED_SUBPROBLEM
    progressed = outermost or state.store.trail_length > node.round_trail
    node.partitions, node.round_trail = state.repartitions and progressed, state.store.trail_length
    state.phase = Phase.SELECT
    return _notify(state, Event.SUBPROBLEM) if outermost else Event.NONE


def _branch(state: State) -> int:
    if not has_room(state.stack):
        return Event.STACK_FULL
    lay_out_children(state.branching, state.stack, push(state.stack, state.counts.nodes - 1))
    state.phase = Phase.NEXT_CHILD
    return _notify(state, Event.BRANCHED)


def _next_child(state: State) -> int:
    """Enter the top frame's next child if it is due, or drop the frame if it has none."""
    stack = state.stack
    state.store.work += 10
    if stack.height == 0:
        return call(state.resume, Event.WAVE_ENDED)
    frame = top(stack)
    if frame.visited == frame.children or frame.bound > state.store.cutoff:
        pop(stack)
        return Event.NONE
    rotated = state.discrepancies_first and frame.round == 1
    state.child = (frame.visited + 1) % frame.children if rotated else frame.visited
    frame.visited += 1
    state.child_discrepancy = frame.discrepancy + stack.costs[frame.offset + state.child]
    due = state.child_due = _when_due(state)
    if due == Due.NEVER or due > state.wave.number:
        return _cut_child(state)
    if due == Due.EARLIER:
        state.wave.took_shortcut = True
    elif due != Due.DEFERRED:
        state.phase = Phase.ENTER
    return Event.NONE


def _when_due(state: State) -> int:
    if state.child_discrepancy > state.discrepancy_limit:
        return Due.NEVER
    frame = top(state.stack)
    if frame.round > 1:
        return call(state.due_in_subproblem, frame.due)
    due = call(state.schedule, 0)
    # Whatever a user's strategy says, a path is due only once all its steps are.
    return max(due, frame.due) if state.schedule_is_users and due != Due.NEVER else due


def _cut_child(state: State) -> int:
    wave = state.wave
    wave.capped |= state.child_due == Due.NEVER
    wave.horizon = max(wave.horizon, state.child_due)
    if not call(state.bound_cut_child, False):
        wave.cut_bound = -math.inf
    return _notify(state, Event.CUT)


def _enter(state: State) -> int:
    if at_limit(state.counts):
        return Event.LIMIT_REACHED
    frame, node, decision = top(state.stack), state.node, state.decision
    restore(state.stack, state.stack.height - 1)
    settled = settles_variable(state.branching, state.stack, state.child)
    node.branched_in[frame.variable] = node.round if settled else frame.earlier_mark
    node.discrepancy, node.due = state.child_discrepancy, state.child_due
    decision.parent_serial, decision.trail_length = frame.serial, frame.trail_length
    load_child(decision, state.child)
    state.phase = Phase.PROPAGATE if decide(decision) else Phase.FAIL
    wake_objective(state.network)
    count_child(state.counts, node.depth)
    return Event.NONE
