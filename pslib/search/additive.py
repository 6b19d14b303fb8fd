"""Additive bounding: what a solution below a child costs at least, although it was cut off."""

from pslib.engine.kernel import Hook, call
from pslib.engine.struct import Struct
from pslib.search.stack import restore, top
from pslib.search.state import State


class AdditiveBound(Struct):
    state: State
    penalty: Hook  # raises `store.bound` to that of taking a value of `node.variable`


def bound_cut_child(additive: AdditiveBound, _: int) -> int:
    """The parent's bound, plus the least penalty among the child's values."""
    state, stack = additive.state, additive.state.stack
    frame = top(stack)
    restore(stack, stack.height - 1)
    state.node.variable, position = frame.variable, frame.offset + state.child
    for i in range(stack.starts[position], stack.starts[position + 1]):
        state.store.bound = frame.bound
        call(additive.penalty, stack.values[i])
        state.wave.cut_bound = min(state.wave.cut_bound, state.store.bound)
    return True
