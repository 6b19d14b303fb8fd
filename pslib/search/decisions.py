"""The step into a child: its values as a mask, and that mask applied to the store.

A mask has the words of its variable. For an interval it holds the two bounds instead.
"""

from pslib.engine.bits import between, bit, fill, mix
from pslib.engine.kernel import helper, inline
from pslib.engine.store import is_interval, narrow, restrict
from pslib.engine.struct import Ints
from pslib.propagation.constraints import HUGE
from pslib.search.node import Node
from pslib.search.stack import Frame, Stack, top


@helper
def last_of_range(stack: Stack, frame: Frame, value: int) -> int:
    """The largest value that one of a frame's `values` stands for."""
    last = HUGE if frame.ranged else value
    for i in range(frame.offset, stack.starts[frame.offset + frame.children] * frame.ranged):
        last = min(last, stack.values[i] - 1) if stack.values[i] > value else last
    return last


@inline
def _mask_length(node: Node, variable: int) -> int:
    return node.store.end_word[variable] - node.store.first_word[variable] or 2


@helper
def load_child(stack: Stack, child: int, mask: Ints) -> None:
    """Write the mask of one of the top frame's children."""
    frame, store = top(stack), stack.node.store
    first_word, words = store.first_word[frame.variable], _mask_length(stack.node, frame.variable)
    first, end = stack.starts[frame.offset + child], stack.starts[frame.offset + child + 1]
    fill(mask, 0, words)
    store.work += words
    for i in range(first, end):
        low, high = stack.values[i], last_of_range(stack, frame, stack.values[i])
        if is_interval(store, frame.variable):
            mask[0], mask[1] = (min(mask[0], low), max(mask[1], high)) if i > first else (low, high)
        elif frame.ranged:
            for word in range(words):
                mask[word] |= between(low, high, first_word + word)
        else:
            mask[(low >> 6) - first_word] |= bit(low)


@helper
def decide(node: Node, variable: int, mask: Ints) -> bool:
    """Confine a variable to a mask, one level down. False if that leaves it no value."""
    decision = variable
    for word in range(_mask_length(node, variable)):
        decision = mix(decision, mask[word])
    node.path_hash ^= decision
    node.depth += 1
    if is_interval(node.store, variable):
        return narrow(node.store, variable, mask[0], mask[1])
    return restrict(node.store, variable, mask)
