"""Heuristics for any problem."""

import numpy as np

from pslib.engine.bits import copy, mix, uniform
from pslib.engine.kernel import Floats, Hook, Ints, Struct
from pslib.heuristics.ranking import Ranking
from pslib.search.model import Model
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


class Slopes(Struct):
    node: Node
    by_variable: Floats
    offset: int


def rank_by_slope(slopes: Slopes, _: int) -> int:
    node, slope = slopes.node, slopes.by_variable[slopes.node.variable]
    for i in range(node.size):
        node.ranks[i] = slope * (node.values[i] + slopes.offset)
    return 0


class GivenRanks(Struct):
    """Ranks that were worked out beforehand, in steps, offered to kernels as a heuristic."""

    node: Node
    ranks: Floats


def copy_given_ranks(data: GivenRanks, _: int) -> int:
    copy(data.node.ranks, data.ranks, data.node.size)
    return 0


def rank_at_random(node: Node, _: int) -> int:
    seed = mix(node.seed + node.path_hash, node.variable)
    for i in range(node.size):
        node.ranks[i] = uniform(seed, node.values[i])
    return 0


def from_table(node: Node, starts: Ints, ranks: Floats) -> Ranking:
    """The rank of a variable's value is ``ranks[starts[variable] + value]``."""
    return Ranking(Hook(rank_from_table, RankTable(node=node, starts=starts, ranks=ranks)))


def by_slope(node: Node, slopes: Floats, offset: int = 0) -> Ranking:
    """The rank of a variable's value is ``slopes[variable] * (value + offset)``."""
    return Ranking(Hook(rank_by_slope, Slopes(node=node, by_variable=slopes, offset=offset)))


def lex(model: Model, node: Node) -> Ranking:
    """Ascending order: a value is its own rank."""
    return by_slope(node, np.ones(model.store.variables), model.value_offset)


def random(model: Model, node: Node) -> Ranking:
    """Ranks from 0 to 1 that depend only on the seed, the path, the variable and the value."""
    return Ranking(Hook(rank_at_random, node))
