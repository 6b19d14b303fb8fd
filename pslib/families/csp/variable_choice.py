"""The general model's own variable orders: that of its phases, and the earliest start first."""

import math
from collections.abc import Sequence

import numpy as np

from pslib.engine.kernel import Hook, Ints, Struct, call, inline
from pslib.families.csp.formulation import Phase, ValueChoice, VariableChoice
from pslib.propagation.network import Network
from pslib.search.node import NONE, Node, is_candidate
from pslib.search.places import value_after
from pslib.search.variable_orders import weight_per_value

FIRST_OPEN, HELD = 0, 1


class AnnotatedOrder(Struct):
    node: Node
    network: Network
    # By decision, of the phase that it is in.
    choices: Ints
    ends: Ints
    holds_on: Ints  # whether a variable is chosen again until it is fixed
    # On the path to the node: no earlier decision is open; and the variable that is held on to.
    memory: Ints


def annotated_order(phases: Sequence[Phase], node: Node, network: Network) -> Hook:
    lengths = [len(phase.variables) for phase in phases]
    order = AnnotatedOrder(
        node=node,
        network=network,
        choices=np.repeat([int(phase.variable_choice) for phase in phases], lengths),
        ends=np.repeat(np.cumsum(lengths), lengths),
        holds_on=np.repeat([int(p.value_choice == ValueChoice.INDOMAIN) for p in phases], lengths),
        memory=node.store.reserve(2),
    )
    order.memory[HELD] = NONE
    return Hook(choose_as_annotated, order)


def choose_as_annotated(order: AnnotatedOrder, _: int) -> int:
    """The best candidate of the first phase that has one, and the first among equals."""
    node, memory = order.node, order.memory
    if memory[HELD] != NONE and is_candidate(node, memory[HELD]):
        return memory[HELD]
    best = memory[FIRST_OPEN]
    while best < node.decisions and node.store.sizes[best] == 1:
        best += 1
    memory[FIRST_OPEN] = best
    while best < node.decisions and not is_candidate(node, best):
        best += 1
    if best == node.decisions:
        return NONE
    choice = order.choices[best]
    if choice != VariableChoice.INPUT_ORDER:
        least = _score(order, choice, best)
        for variable in range(best + 1, order.ends[best]):
            if is_candidate(node, variable):
                score = _score(order, choice, variable)
                if score < least:
                    best, least = variable, score
    memory[HELD] = best if order.holds_on[best] else NONE
    return best


@inline
def _score(order: AnnotatedOrder, choice: int, variable: int) -> float:
    """Lower is better."""
    store = order.node.store
    if choice == VariableChoice.FIRST_FAIL:
        return float(store.sizes[variable])
    if choice == VariableChoice.ANTI_FIRST_FAIL:
        return float(-store.sizes[variable])
    if choice == VariableChoice.SMALLEST:
        return float(store.low[variable])
    if choice == VariableChoice.EARLIEST:
        return store.low[variable] - 1 / store.sizes[variable]
    if choice == VariableChoice.LARGEST:
        return float(-store.high[variable])
    if choice == VariableChoice.MAX_REGRET:
        return float(store.low[variable] - value_after(store, variable, store.low[variable]))
    return _score_by_constraints(order, choice, variable)


def _score_by_constraints(order: AnnotatedOrder, choice: int, variable: int) -> float:
    network, size = order.network, order.node.store.sizes[variable]
    degree = network.constraints_on.start[variable + 1] - network.constraints_on.start[variable]
    if choice == VariableChoice.OCCURRENCE:
        return float(-degree)
    if choice == VariableChoice.MOST_CONSTRAINED:
        return size + 1 / (degree + 2)
    network.store.work += degree
    return -weight_per_value(network, variable)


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
