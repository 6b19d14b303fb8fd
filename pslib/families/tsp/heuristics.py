"""The TSP's value heuristics, and the variable orders that go with them.

Most rank a successor by a cost of the arc to it. Ranking by reduced costs is after Milano and van
Hoeve, "Reduced cost-based ranking for generating promising subproblems", CP 2002. "held-karp" ranks
the two values of an edge by how much the subtour programme uses it.
"""

import math

import numpy as np

from pslib.engine.kernel import Hook, Struct, call
from pslib.engine.store import minimum
from pslib.families.tsp.assignment import Assignment, ReducedCosts, reduced_cost
from pslib.families.tsp.model import EdgeModel, SuccessorModel
from pslib.families.tsp.repricing import Repricing, catch_up
from pslib.families.tsp.subtour_lp.programme import Programme
from pslib.heuristics.generic import from_table
from pslib.heuristics.ranking import Ranking
from pslib.heuristics.registry import Heuristic
from pslib.propagation.rounding import SMALLEST_UNIT
from pslib.search.node import NONE, Node, is_candidate
from pslib.search.variable_orders import Order, smallest_domain


class RepricedCosts(Struct):
    repricing: Repricing
    rank: Hook


def rank_by_reduced_cost(data: ReducedCosts, _: int) -> int:
    node = data.node
    for i in range(node.size):
        steps = reduced_cost(data.relaxation, node.variable, node.values[i]) * data.steps_per_unit
        node.ranks[i] = (steps + 0.5) // 1 / data.steps_per_unit
    return 0


def rank_by_repriced_cost(data: RepricedCosts, _: int) -> int:
    catch_up(data.repricing)  # a new wave starts from the root without propagating it
    return call(data.rank, 0)


def _reduced_costs(model: SuccessorModel, node: Node, relaxation: Assignment) -> Hook:
    """Ranks that are rounded to about eight digits of a typical short arc."""
    sizes = np.abs(model.nearest)
    # The median keeps a city whose every arc is huge from turning all other ranks into one tie.
    typical_arc = max(min(sizes.mean(), 1000 * np.median(sizes) or np.inf) or 1.0, SMALLEST_UNIT)
    steps_per_unit = 10.0 ** (7 - math.floor(math.log10(typical_arc)))
    costs = ReducedCosts(node=node, relaxation=relaxation, steps_per_unit=steps_per_unit)
    return Hook(rank_by_reduced_cost, costs)


def nearest(model: SuccessorModel, node: Node) -> Ranking:
    """The arc's length."""
    starts = np.arange(0, model.distances.size, model.decisions)
    return from_table(node, starts, model.distances.ravel())


def with_cuts(model: SuccessorModel, node: Node) -> Ranking:
    """The reduced cost in the node's assignment relaxation, with subtour cuts priced in."""
    return Ranking(_reduced_costs(model, node, model.relaxation))


def without_cuts(model: SuccessorModel, node: Node) -> Ranking:
    """The reduced cost in the node's plain assignment relaxation."""
    return Ranking(_reduced_costs(model, node, model.plain_relaxation))


def repriced(model: SuccessorModel, node: Node) -> Ranking:
    """As `with_cuts`, but once a cut must be crossed, further crossings get no discount."""
    rank = _reduced_costs(model, node, model.repricing)
    costs = RepricedCosts(repricing=model.repricing, rank=rank)
    guide = Hook(end_of_path, Order(node=node, network=model.network))
    return Ranking(Hook(rank_by_repriced_cost, costs), guide)


def end_of_path(order: Order, _: int) -> int:
    """Where the fixed arcs from a seeded city end, unless that end has been branched on.

    This order extends one path, so that the arcs it chooses all run the same way.
    """
    node = order.node
    city = node.seed % node.decisions
    for _ in range(node.decisions):
        if node.store.sizes[city] > 1:
            break
        city = minimum(node.store, city)
    return city if is_candidate(node, city) else smallest_domain(order, 0)


class EdgeUsage(Struct):
    node: Node
    lp: Programme


def rank_by_usage(data: EdgeUsage, _: int) -> int:
    """With the edge's value x in the programme, to six decimals: rank 0 by x, and 1 by 1 - x."""
    usage = (1e6 * data.lp.value[data.node.variable] + 0.5) // 1
    data.node.ranks[0], data.node.ranks[1] = usage / 1e6, (1e6 - usage) / 1e6
    return 0


def most_doubtful_edge(data: EdgeUsage, _: int) -> int:
    """The edge nearest to half use, favouring long ones, whose fate moves the bound most."""
    node, lp = data.node, data.lp
    best, best_score = NONE, -1.0
    for i in range(lp.alive_count[0]):
        edge = lp.alive[i]
        if is_candidate(node, edge):
            usage = lp.value[edge]
            score = max(0.0, usage * (1.0001 - usage)) * (0.1 + lp.costs[edge])
            if score > best_score:
                best, best_score = edge, score
    return best


def held_karp(model: EdgeModel, node: Node) -> Ranking:
    """A value's rank is its distance from the edge's value in the programme."""
    data = EdgeUsage(node=node, lp=model.relaxation.lp)
    return Ranking(Hook(rank_by_usage, data), Hook(most_doubtful_edge, data), learns=True)


HEURISTICS = {
    "reduced-cost": Heuristic(with_cuts),
    "assignment": Heuristic(without_cuts, caption="plain assignment"),
    "nearest": Heuristic(nearest, caption="nearest city"),
    "held-karp": Heuristic(held_karp, on_edges=True, caption="Held–Karp edges"),
    "repriced": Heuristic(repriced, caption="repriced cost"),
}
