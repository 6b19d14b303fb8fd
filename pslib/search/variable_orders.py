"""Variable orders. Each is a kernel ``(order: Order, _: int) -> int``.

It returns a variable that `is_candidate`, or `NONE` if there is none. Those here take the first
among equals. `VARIABLE_ORDERS` holds them by the name that the option `variable_order` takes. The
name of one whose choice depends on what was searched before must also be in `LEARNING_ORDERS`.
"""

import math
from typing import Any

from pslib.engine.bits import mix
from pslib.engine.kernel import Hook, Ints, Struct, call, ints
from pslib.propagation.network import Network
from pslib.search.node import NONE, Node, first_candidate, focus, is_candidate, sort_by_rank

__all__ = ["LEARNING_ORDERS", "VARIABLE_ORDERS", "Order"]


class Order(Struct):
    """The data of a variable order's kernel.

    Attributes
    ----------
    node : Node
        The node in hand, after propagation.
    network : Network
        The constraints. ``network.failures`` counts the fails of each.
    heuristic : Hook
        The search's value heuristic. After `focus`, a `call` to it fills ``node.ranks``.
    randomised : bool
        Whether to break ties at random, as restarts need. The orders here then scan from a seeded
        place.
    """

    node: Node
    network: Network
    heuristic: Hook
    randomised: bool
    has_missed_nodes: bool  # since its last choice, as another order chose there


def scan_start(order: Order) -> int:
    """The variable at which a scan begins, to go round from there."""
    node = order.node
    return mix(node.seed, node.path_hash) % max(1, node.decisions) if order.randomised else 0


def _wrapped(node: Node, position: int) -> int:
    return position - node.decisions if position >= node.decisions else position


def best_candidate(node: Node, start: int, score_of: Any, data: Struct) -> int:
    """The first from `start` on with the highest ``score_of(data, variable)``, never negative."""
    best, highest = NONE, -1.0
    for position in range(start, start + node.decisions):
        variable = _wrapped(node, position)
        if is_candidate(node, variable):
            score = score_of(data, variable)
            if score > highest:
                best, highest = variable, score
    return best


def input_order(order: Order, _: int) -> int:
    return first_candidate(order.node)


def smallest_domain(order: Order, _: int) -> int:
    """The fewest values left."""
    node = order.node
    best, smallest = NONE, 1 << 62
    start = scan_start(order)
    for position in range(start, start + node.decisions):
        variable = _wrapped(node, position)
        size = node.store.sizes[variable] if is_candidate(node, variable) else 1 << 62
        if size < smallest:
            best, smallest = variable, size
            if size == 2:
                break
    return best


def weight_per_value(network: Network, variable: int) -> float:
    """Each of a variable's constraints weighs 1, and 1 more for each fail it caused."""
    constraints, weight = network.constraints_on, 0
    for i in range(constraints.start[variable], constraints.start[variable + 1]):
        weight += 1 + network.failures[constraints.members[i]]
    return weight / network.store.sizes[variable]


def domain_over_weight(order: Order, _: int) -> int:
    """dom/wdeg: the fewest values for the weight of the variable's constraints.

    After Boussemart and others, but a constraint counts even once its other variables are fixed.

    References
    ----------
    F. Boussemart, F. Hemery, C. Lecoutre and L. Sais, "Boosting Systematic Search by Weighting
    Constraints", ECAI 2004.
    """
    return best_candidate(order.node, scan_start(order), weight_per_value, order.network)


def _regret(order: Order, variable: int) -> float:
    node, first, second = order.node, math.inf, math.inf
    focus(node, variable)
    call(order.heuristic, 0)
    for i in range(node.size):
        first, second = min(first, node.ranks[i]), min(second, max(first, node.ranks[i]))
    node.store.work += 4 * node.size
    return 0.0 if first == second else second - first


def largest_regret(order: Order, _: int) -> int:
    """The widest gap between a variable's two best ranks."""
    return best_candidate(order.node, scan_start(order), _regret, order)


class Untied(Struct):
    """The data of `untied_first`."""

    node: Node
    heuristic: Hook
    end_of_group: Hook  # the tie rule
    guide: Hook  # the order "guided"
    tied: Ints  # by candidate: 1 if its best group has several values
    # Python takes these two steps itself, if it must pause between the variables.
    note_tie: Hook
    guide_past_ties: Hook

    def __init__(self, node: Node, heuristic: Hook, end_of_group: Hook, guide: Hook) -> None:
        super().__init__(node=node, heuristic=heuristic, end_of_group=end_of_group, guide=guide)
        self.tied = ints(node.decisions)
        self.note_tie = Hook(note_tie, self, keep=False)
        self.guide_past_ties = Hook(guide_past_ties, self, keep=False)


def untied_first(order: Untied, _: int) -> int:
    """The guide's choice among the variables without a tie, or among all if each has one."""
    node, choice = order.node, call(order.guide, 0)
    if choice == NONE or not _rank_for_tie(order, choice):
        return choice
    for variable in range(node.first_open, node.decisions):
        if is_candidate(node, variable):
            _rank_for_tie(order, variable)
    return call(order.guide_past_ties, 0)


def _rank_for_tie(order: Untied, variable: int) -> int:
    focus(order.node, variable)
    call(order.heuristic, 0)
    return call(order.note_tie, variable)


def note_tie(order: Untied, variable: int) -> int:
    """Note whether the variable, which has just been ranked, has a tie."""
    sort_by_rank(order.node, 0, order.node.size)
    order.tied[variable] = call(order.end_of_group, 0) > 1
    return order.tied[variable]


def guide_past_ties(order: Untied, _: int) -> int:
    """Ask the guide, with the tied variables marked for a moment as branched on."""
    node = order.node
    for variable in range(node.decisions):
        node.branched_in[variable] += node.round * order.tied[variable]
    choice = call(order.guide, 0)
    for variable in range(node.decisions):
        node.branched_in[variable] -= node.round * order.tied[variable]
    return call(order.guide, 0) if choice == NONE else choice


#: "guided" and "regret-wdeg" are the heuristic's own where it has one, and these kernels otherwise.
#: "untied-first" is "guided" inside `untied_first`.
VARIABLE_ORDERS = {
    "input": input_order,
    "smallest-domain": smallest_domain,
    "dom-wdeg": domain_over_weight,
    "regret": largest_regret,
    "guided": smallest_domain,
    "regret-wdeg": domain_over_weight,
    "untied-first": smallest_domain,
}
LEARNING_ORDERS = {"dom-wdeg", "regret-wdeg"}
