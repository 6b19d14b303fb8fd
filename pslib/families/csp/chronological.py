"""The variable order of chronological scheduling: the task that can start first."""

import math

from pslib.engine.kernel import Hook, call
from pslib.engine.struct import Struct
from pslib.search.node import NONE, Node, is_candidate


class Times(Struct):
    node: Node
    rank: Hook  # gives the time that a value stands for


def earliest_first(times: Times, _: int) -> int:
    """The candidate with the earliest start; of those, the one that must start first."""
    node, store = times.node, times.node.store
    best, first, last = NONE, math.inf, math.inf
    store.work += 10 * node.decisions
    for variable in range(node.decisions):
        if is_candidate(node, variable):
            node.variable, node.size = variable, 2
            node.values[0], node.values[1] = store.low[variable], store.high[variable]
            call(times.rank, 0)
            if node.ranks[0] < first or (node.ranks[0] == first and node.ranks[1] < last):
                best, first, last = variable, node.ranks[0], node.ranks[1]
    return best
