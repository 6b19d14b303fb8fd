"""The heuristics of general models, by the names that options give them."""

from pslib.families.csp.model import CSPModel
from pslib.heuristics.generic import from_table
from pslib.heuristics.ranking import Ranking
from pslib.heuristics.registry import Heuristic
from pslib.search.node import Node


def lex(model: CSPModel, node: Node) -> Ranking:
    """Ascending value order. A number is its own rank; other values rank by their place."""
    return from_table(node, *model.lex_ranks())


def cost(model: CSPModel, node: Node) -> Ranking:
    """What the value adds to an objective that is a sum over the variables."""
    return from_table(node, *model.cost_ranks())


HEURISTICS = {"lex": Heuristic(lex), "cost": Heuristic(cost)}
