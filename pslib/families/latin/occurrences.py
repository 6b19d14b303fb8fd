"""The paper's Latin square heuristic: the more often a symbol occurs, the better."""

import numpy as np

from pslib.engine.kernel import Hook
from pslib.engine.store import minimum
from pslib.engine.struct import Ints, Struct
from pslib.families.latin.model import LatinModel
from pslib.heuristics.ranking import Ranking
from pslib.propagation.network import STABLE
from pslib.search.node import Node


class Occurrences(Struct):
    node: Node
    counts: Ints


def count_fixed_hole(data: Occurrences, variable: int) -> int:
    if variable < data.node.decisions:
        data.counts[minimum(data.node.store, variable)] += 1
    return STABLE


def rank_by_occurrences(data: Occurrences, _: int) -> int:
    for i in range(data.node.size):
        data.node.ranks[i] = -data.counts[data.node.values[i]]
    return 0


def _clue_counts(model: LatinModel) -> Ints:
    return np.bincount(model.problem.clues.ravel(), minlength=model.problem.order + 1)[1:]


def occurrences(model: LatinModel, node: Node) -> Ranking:
    """Minus the symbol's count in the current partial square."""
    data = Occurrences(node=node, counts=model.store.reserve(model.problem.order))
    data.counts[:] = _clue_counts(model)
    model.network.on_fix(Hook(count_fixed_hole, data))
    return Ranking(Hook(rank_by_occurrences, data))


def clue_occurrences(model: LatinModel, node: Node) -> Ranking:
    """Minus the symbol's count among the clues."""
    return Ranking(Hook(rank_by_occurrences, Occurrences(node=node, counts=_clue_counts(model))))
