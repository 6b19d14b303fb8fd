"""Rank the two values of a TSP edge by how much the subtour programme uses it."""

from pslib.engine.kernel import Hook
from pslib.engine.struct import Struct
from pslib.families.tsp.edge_model import EdgeModel
from pslib.families.tsp.subtour_lp.pricing import Pricing
from pslib.heuristics.ranking import Ranking
from pslib.search.node import NONE, Node, is_candidate


class EdgeUsage(Struct):
    node: Node
    pricing: Pricing


def rank_by_usage(data: EdgeUsage, _: int) -> int:
    usage = (1e6 * data.pricing.simplex.value[data.node.variable] + 0.5) // 1
    data.node.ranks[0], data.node.ranks[1] = usage / 1e6, (1e6 - usage) / 1e6
    return 0


def most_doubtful_edge(data: EdgeUsage, _: int) -> int:
    """The edge nearest to half use, favouring long ones, whose fate moves the bound most."""
    node, pricing = data.node, data.pricing
    best, best_score = NONE, -1.0
    for i in range(pricing.alive_count[0]):
        edge = pricing.alive[i]
        if is_candidate(node, edge):
            usage = pricing.simplex.value[edge]
            score = max(0.0, usage * (1.0001 - usage)) * (0.1 + pricing.lp.costs[edge])
            if score > best_score:
                best, best_score = edge, score
    return best


def held_karp(model: EdgeModel, node: Node) -> Ranking:
    """A value's rank is its distance from the edge's value in the programme."""
    data = EdgeUsage(node=node, pricing=model.relaxation.pricing)
    return Ranking(Hook(rank_by_usage, data), Hook(most_doubtful_edge, data), learns=True)
