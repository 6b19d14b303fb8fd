"""Heuristics for any problem."""

from pslib.engine.bits import mix, uniform
from pslib.engine.kernel import Hook
from pslib.heuristics.ranking import Ranking
from pslib.models.base import Model
from pslib.search.node import Node


def rank_by_value(node: Node, _: int) -> int:
    for i in range(node.size):
        node.ranks[i] = node.values[i] + 1
    return 0


def rank_at_random(node: Node, _: int) -> int:
    seed = mix(node.seed + node.path_hash, node.variable)
    for i in range(node.size):
        node.ranks[i] = uniform(seed, node.values[i])
    return 0


def lex(model: Model, node: Node) -> Ranking:
    """Ascending value order. The rank is the symbol or city number, or the place in the order."""
    return Ranking(Hook(rank_by_value, node))


def random(model: Model, node: Node) -> Ranking:
    return Ranking(Hook(rank_at_random, node))
