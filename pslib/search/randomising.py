"""Disturb the order of the ranked values: noise, and random tie-breaks inside sub-problems."""

import numpy as np

from pslib.engine.bits import copy, uniform
from pslib.engine.kernel import Hook, call, helper
from pslib.engine.sorting import sort
from pslib.engine.struct import Floats, Ints, Struct, ints
from pslib.search.node import Node, choice_seed, shuffle

_NOISE, _NEAR_TIES = -3, -4  # tell these random choices from others at the same node


class Randomiser(Struct):
    node: Node
    noise: float
    in_subproblems: bool
    end_of_group: Hook
    keys: Floats
    places: Ints

    def __init__(self, node: Node, noise: float, in_subproblems: bool, tie_rule: Hook) -> None:
        super().__init__(node=node, noise=noise, in_subproblems=in_subproblems)
        self.end_of_group = tie_rule
        self.keys, self.places = np.zeros(len(node.ranks)), ints(len(node.ranks))


@helper
def _shuffle_near_ties(data: Randomiser) -> None:
    """Put the ranks within each group in random order. Equal ones stay together."""
    node, keys, places = data.node, data.keys, data.places
    seed, group, group_end = choice_seed(node, _NEAR_TIES), 0, 0
    for i in range(node.size):
        if i == group_end:
            group, group_end = i, call(data.end_of_group, i)
        tied = i > 0 and node.ranks[i] == node.ranks[i - 1]
        keys[i], places[i] = keys[i - 1] if tied else group + uniform(seed, i), i
    sort(node.sorter, keys, places, 0, node.size)
    for i in range(node.size):
        keys[i], places[i] = node.ranks[places[i]], node.values[places[i]]
    copy(node.ranks, keys, node.size)
    copy(node.values, places, node.size)


def randomise(data: Randomiser, _: int) -> int:
    """Noise gives the sorted ranks to the values at random, so the ties keep their sizes."""
    node = data.node
    if uniform(node.seed + node.path_hash, _NOISE) < data.noise:
        shuffle(node, 0, node.size, _NOISE)
    if data.in_subproblems and node.round > 1:
        _shuffle_near_ties(data)
    return 0
