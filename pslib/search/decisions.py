"""The step into a child: its values as a mask, and that mask applied to the store."""

from pslib.engine.bits import between, fill, mix
from pslib.engine.kernel import Hook, Ints, Struct, call
from pslib.engine.store import is_interval, narrow, restrict
from pslib.propagation.constraints import HUGE
from pslib.search.stack import Frame, Stack, top


class Decision(Struct):
    """The step into the node in hand."""

    stack: Stack
    parent_serial: int  # -1 at a root
    trail_length: int  # before the step
    variable: int
    mask: Ints  # the values that it leaves, in the variable's own words, or an interval's bounds
    narrow: Hook  # `narrow_interval`, which only a search with intervals has to compile


def mask_length(decision: Decision) -> int:
    """The number of words of the decision's variable, or 2 for an interval."""
    store = decision.stack.node.store
    return store.end_word[decision.variable] - store.first_word[decision.variable] or 2


def _last_of_range(stack: Stack, frame: Frame, value: int) -> int:
    """The largest value that one of a ranged frame's `values` stands for."""
    last = HUGE
    for i in range(frame.offset, stack.starts[frame.offset + frame.children]):
        last = min(last, stack.values[i] - 1) if stack.values[i] > value else last
    return last


def load_child(decision: Decision, child: int) -> None:
    """Make one of the top frame's children the decision."""
    stack, frame, mask = decision.stack, top(decision.stack), decision.mask
    store = stack.node.store
    decision.variable = frame.variable
    first_word, end_word = store.first_word[frame.variable], store.end_word[frame.variable]
    first, end = stack.starts[frame.offset + child], stack.starts[frame.offset + child + 1]
    fill(mask, 0, end_word - first_word)
    store.work += end_word - first_word
    for i in range(first, end):
        low = stack.values[i]
        high = _last_of_range(stack, frame, low) if frame.ranged else low
        if is_interval(store, frame.variable):
            mask[0], mask[1] = (min(mask[0], low), max(mask[1], high)) if i > first else (low, high)
        else:
            for word in range(max(low >> 6, first_word), min((high >> 6) + 1, end_word)):
                mask[word - first_word] |= between(low, high, word)


def decide(decision: Decision) -> bool:
    """Confine the variable to the mask, one level down. False if that leaves it no value."""
    node, mask, step = decision.stack.node, decision.mask, decision.variable
    for place in range(mask_length(decision)):
        step = mix(step, mask[place])
    node.path_hash ^= step
    node.depth += 1
    if is_interval(node.store, decision.variable):
        return call(decision.narrow, 0) != 0
    return restrict(node.store, decision.variable, mask)


def narrow_interval(decision: Decision, _: int) -> int:
    return narrow(decision.stack.node.store, decision.variable, decision.mask[0], decision.mask[1])
