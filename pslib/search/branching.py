"""From ranks to groups, and from groups to children.

Labelling makes a child of each value. Partitioning, van Hoeve and Milano's method, makes one of
each group of tied values, and so postpones the choice among them.

References
----------
W. J. van Hoeve and M. Milano, "Postponing Branching Decisions", 2004.
"""

from enum import IntEnum

import numpy as np

from pslib.engine.bits import copy, uniform
from pslib.engine.kernel import Floats, Hook, Ints, Struct, call, ints
from pslib.engine.sorting import sort
from pslib.search.node import Node, choice_seed, shuffle, sort_by_rank
from pslib.search.stack import Frame, Stack, top

_TIE_BREAK, _NOISE, _NEAR_TIES = -2, -3, -4  # tell the random choices at one node apart


class Cost(IntEnum):
    """What a child's discrepancy counts."""

    VALUES = 0  # in the children before it
    GROUPS = 1  # the children before it
    TIES = 2  # the values in the groups before its own, so that tied values cost the same


class Branching(Struct):
    """How nodes get their children."""

    partitioning: bool
    binary: bool  # the first child against all the rest
    cost: int  # a `Cost`
    end_of_group: Hook  # the tie rule
    shuffle_ties: bool
    # These two are `unchanged` in most searches.
    randomise: Hook  # for noise or a random tie-break
    needs_labelling: Hook  # for intervals

    group_ends: Ints  # at the latest branching, for the trace
    tie_sizes: Ints  # by size of the first group: the number of branchings


def _end_of_equal_ranks(node: Node, first: int) -> int:
    end = first + 1
    while end < node.size and node.ranks[end] == node.ranks[first]:
        end += 1
    return end


def _form_groups(branching: Branching, node: Node) -> int:
    """Sort the ranked values, note where each group ends, and return the number of groups."""
    sort_by_rank(node, 0, node.size)
    call(branching.randomise, 0)
    groups = first = 0
    while first < node.size:
        if node.round == 1:
            end = call(branching.end_of_group, first)
        else:  # the tie rule has had its say: it would only rebuild the same group
            end = _end_of_equal_ranks(node, first)
        if branching.shuffle_ties:
            shuffle(node, first, end, _TIE_BREAK)
        branching.group_ends[groups], groups, first = end, groups + 1, end
    branching.tie_sizes[branching.group_ends[0]] += int(node.round == 1)
    return groups


def _cut(branching: Branching, stack: Stack, groups: int, partitions: bool, most: int) -> None:
    """The last of at `most` so many children takes all the values that are left."""
    node, frame = stack.node, top(stack)
    children = first = 0
    for group in range(groups):
        end = branching.group_ends[group]
        for start in range(first, first + 1 if partitions else end):
            cost = first if branching.cost == Cost.TIES else start
            cost = children if branching.cost == Cost.GROUPS else cost
            stack.starts[frame.offset + children] = frame.offset + start
            stack.costs[frame.offset + children] = cost if node.round == 1 else 0
            children += 1
        first = end
    frame.children = min(children, most)
    stack.starts[frame.offset + frame.children] = frame.offset + node.size


def lay_out_children(branching: Branching, stack: Stack, frame: Frame) -> None:
    """Partitioning makes a child of each group, and labelling of each value."""
    node = stack.node
    groups = _form_groups(branching, node)
    _cut(branching, stack, groups, node.partitions, 2 if branching.binary else node.size)
    if call(branching.needs_labelling, False):
        _cut(branching, stack, groups, False, node.size)
    for i in range(node.size):
        stack.values[frame.offset + i] = node.values[i]


def settles_variable(branching: Branching, stack: Stack, child: int) -> bool:
    """The second child of a binary branching, or a single range, leaves its variable open."""
    position = top(stack).offset + child
    is_range = top(stack).ranged and stack.starts[position + 1] == stack.starts[position] + 1
    return not (is_range or (branching.binary and child == 1))


# Noise, and random tie-breaks inside sub-problems, disturb the order of the ranked values.


class Randomiser(Struct):
    """The data of `randomise`. `keys` and `places` are scratch."""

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
