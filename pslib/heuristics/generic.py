"""Heuristics for any problem."""

from typing import Any

from pslib.engine.bits import mix, uniform
from pslib.engine.kernel import Hook
from pslib.engine.struct import Floats, Ints, Struct
from pslib.heuristics.ranking import Ranking
from pslib.models.base import Model
from pslib.search.node import Node


class RankTable(Struct):
    node: Node
    starts: Ints  # by variable
    ranks: Floats


def rank_from_table(table: RankTable, _: int) -> int:
    node = table.node
    for i in range(node.size):
        node.ranks[i] = table.ranks[table.starts[node.variable] + node.values[i]]
    return 0


def rank_by_value(node: Node, _: int) -> int:
    for i in range(node.size):
        node.ranks[i] = node.values[i] + 1
    return 0


def rank_at_random(node: Node, _: int) -> int:
    seed = mix(node.seed + node.path_hash, node.variable)
    for i in range(node.size):
        node.ranks[i] = uniform(seed, node.values[i])
    return 0


def _from_table(node: Node, starts: Ints, ranks: Floats) -> Ranking:
    return Ranking(Hook(rank_from_table, RankTable(node=node, starts=starts, ranks=ranks)))


def lex(model: Any, node: Node) -> Ranking:
    """Ascending value order. A number is its own rank; other values rank by their place."""
    if hasattr(model, "lex_ranks"):
        return _from_table(node, *model.lex_ranks())
    return Ranking(Hook(rank_by_value, node))


def cost(model: Any, node: Node) -> Ranking:
    """What the value adds to an objective that is a sum over the variables."""
    return _from_table(node, *model.cost_ranks())


def random(model: Model, node: Node) -> Ranking:
    return Ranking(Hook(rank_at_random, node))
