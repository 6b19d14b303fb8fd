"""Branching on domains that are too wide to list, and on intervals, which can hold no gap."""

from pslib.engine.store import is_interval
from pslib.engine.struct import Struct
from pslib.propagation.constraints import HUGE
from pslib.search.decisions import Decision
from pslib.search.node import NONE, Node
from pslib.search.places import value_after
from pslib.search.stack import top


def list_ranges(node: Node, variable: int) -> int:
    """The least value, the two halves of those in between, and the largest. None is empty."""
    store, values = node.store, node.values
    low, high = store.low[variable], store.high[variable]
    values[0], values[1], size = low, value_after(store, variable, low), 2
    for start in (low + (high - low + 1) // 2, high):
        values[size] = value_after(store, variable, start - 1)
        size += int(values[size] > values[size - 1])
    return size


def end_of_range(node: Node, i: int) -> int:
    """The largest value that one of the node's values stands for, as long as they ascend."""
    if not node.ranged:
        return node.values[i]
    return node.values[i + 1] - 1 if i + 1 < node.size else HUGE


def _has_gap(node: Node, first: int, end: int) -> bool:
    """Whether another of the node's values lies between those of a stretch."""
    low = high = node.values[first]
    for i in range(first, end):
        low, high = min(low, node.values[i]), max(high, node.values[i])
    if not node.ranged:
        return high - low >= end - first
    inside = 0
    for i in range(node.size):
        inside += int(low <= node.values[i] <= high)
    return inside > end - first


def needs_labelling(decision: Decision, _: int) -> int:
    """Whether the top frame's variable is an interval, and a child would leave a gap in it."""
    stack, frame = decision.stack, top(decision.stack)
    if is_interval(stack.node.store, frame.variable):
        for i in range(frame.offset, frame.offset + frame.children):
            first, end = stack.starts[i] - frame.offset, stack.starts[i + 1] - frame.offset
            if _has_gap(stack.node, first, end):
                return True
    return False


# The variables that are no decisions get their values by ranges too, where propagation has left
# them open.


class Rest(Struct):
    """The variables after the decisions, as the data of `focus_on_rest`."""

    node: Node
    shown: int  # the variables that tell solutions apart come first
    preferred_high: int  # a variable to be maximised, or NONE


def _smallest_open(node: Node, first: int, end: int) -> int:
    best, sizes = NONE, node.store.sizes
    for variable in range(max(first, node.first_open), end):
        node.store.work += 1
        if sizes[variable] > 1 and (best == NONE or sizes[variable] < sizes[best]):
            best = variable
            if sizes[variable] == 2:
                break
    return best


def focus_on_rest(rest: Rest, _: int) -> int:
    """Rank an open variable's best value and then the halves of the others. False if none is."""
    node, store = rest.node, rest.node.store
    variable = _smallest_open(node, node.decisions, rest.shown)
    if variable == NONE:
        variable = _smallest_open(node, rest.shown, store.variables)
    if variable == NONE:
        return False
    low, high, values = store.low[variable], store.high[variable], node.values
    maximised = variable == rest.preferred_high
    node.variable, node.ranged, node.partitions = variable, True, False
    node.size, values[0], values[1] = 2, low, high if maximised else low + 1
    if store.sizes[variable] > node.most_listed:
        node.size, values[2] = 3, low + (high - low + 1) // 2
    for i in range(node.size):
        node.ranks[i] = -values[i] if maximised else values[i]
    return True
