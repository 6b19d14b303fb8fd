"""What heuristics, tie rules and variable orders see of the node in hand.

A heuristic is a kernel that fills ``node.ranks[i]`` for each ``node.values[i]`` with i below
``node.size``, and returns 0. A variable order returns a variable that `is_candidate`, or `NONE` if
there is none.
"""

import numpy as np

from pslib.engine.bits import mix
from pslib.engine.kernel import Floats, Hook, Ints, Struct, call, ints
from pslib.engine.sorting import Sorter, sort
from pslib.engine.store import Store, list_values

__all__ = ["NONE", "Node", "first_candidate", "focus", "is_candidate"]

NONE = -1  # from a variable order: no candidate is left
ASK_PYTHON = -2  # from a variable order or heuristic that is a Python function


class Position(Struct):
    """Where a node stands in the search. Its frame on the stack remembers that."""

    first_open: int
    depth: int
    discrepancy: int
    path_hash: int
    due: int  # the first wave whose limit admits this path

    # A round branches on each variable at most once.
    round: int
    partitions: bool  # whether this round branches on groups
    round_trail: int  # the trail's length when it began


def copy_position(target: Position, source: Position) -> None:
    target.first_open, target.path_hash = source.first_open, source.path_hash
    target.depth, target.discrepancy, target.due = source.depth, source.discrepancy, source.due
    target.round, target.round_trail = source.round, source.round_trail
    target.partitions = source.partitions


class Node(Position):
    """The node in hand. The engine makes one for a search, and changes it as the search moves.

    A heuristic writes `ranks`. All else is there to be read.

    Attributes
    ----------
    store : Store
        The domains, after propagation.
    decisions : int
        Search branches on the first so many variables. The rest follow from them.
    first_open : int
        Every variable before this one is fixed.
    depth : int
        The number of branchings above the node, so 0 at the root.
    discrepancy : int
        The sum of their discrepancies.
    seed, path_hash : int
        Hashes of the option `seed` and of the decisions above. A random choice that is made from
        these repeats in every wave.
    round : int
        1 above the sub-problems, and higher inside them.
    variable : int
        The variable being ranked, from 0.
    size : int
        How many of `values` and `ranks` are in use.
    values : Ints
        Its values, ascending, as the store numbers them. `Model.value` gives the user's.
    ranks : Floats
        Beside `values`. Lower is better.
    ranged : bool
        Whether the domain is too large to list, so that each of `values` stands for the range from
        it up to the next larger one.
    """

    store: Store
    decisions: int
    seed: int
    branched_in: Ints  # by variable: the last round that branched on it, or 0

    variable: int
    size: int
    values: Ints
    ranks: Floats
    ranged: bool
    most_listed: int  # a domain with more values is split into ranges
    list_ranges: Hook
    sorter: Sorter

    def __init__(self, store: Store, decisions: int, seed: int, most_listed: int | None) -> None:
        room = most_values(store, most_listed)
        super().__init__(store=store, decisions=decisions, seed=seed, round=1)
        self.branched_in = ints(store.variables)
        self.most_listed = most_listed or room
        self.values, self.ranks, self.sorter = ints(room), np.zeros(room), Sorter(room)


def most_values(store: Store, most_listed: int | None) -> int:
    """How many values or ranges a node may have to rank. Only an interval has more values."""
    return max(64 * store.words, most_listed or 0)


def is_candidate(node: Node, variable: int) -> bool:
    """Whether search may branch on a variable here.

    Parameters
    ----------
    node : Node
        The node in hand.
    variable : int
        Its number, below ``node.decisions``.

    Returns
    -------
    bool
        True if it is not fixed, and has not had its turn in this round.
    """
    return (node.store.sizes[variable] > 1) & (node.branched_in[variable] < node.round)


def skip_fixed(node: Node) -> None:
    """Move `first_open` past the variables that have become fixed."""
    while node.first_open < node.store.variables and node.store.sizes[node.first_open] == 1:
        node.first_open += 1


def first_candidate(node: Node) -> int:
    """Find the first variable that `is_candidate`.

    Parameters
    ----------
    node : Node
        The node in hand.

    Returns
    -------
    int
        Its number, or `NONE`.
    """
    for variable in range(node.first_open, node.decisions):
        if is_candidate(node, variable):
            return variable
    return NONE


def focus(node: Node, variable: int) -> None:
    """Lay out a variable's values, ascending, for a heuristic to rank.

    Parameters
    ----------
    node : Node
        The node in hand. Its `variable`, `size`, `values` and `ranged` are set.
    variable : int
        Its number.
    """
    node.variable, node.ranged = variable, bool(node.store.sizes[variable] > node.most_listed)
    if node.ranged:
        node.size = call(node.list_ranges, variable)
    else:
        node.size = list_values(node.store, variable, node.values)


def sort_by_rank(node: Node, first: int, end: int) -> None:
    """Sort a stretch of the values, best first. Equal ranks keep their order."""
    sort(node.sorter, node.ranks, node.values, first, end)
    node.store.work += 20 * (end - first)


def choice_seed(node: Node, purpose: int) -> int:
    """A seed for a random choice about the variable in hand, the same on each visit."""
    return mix(mix(node.seed + node.path_hash, purpose), node.variable)


def shuffle(node: Node, first: int, end: int, purpose: int) -> None:
    """Shuffle a stretch of the values, leaving the ranks where they are."""
    seed = choice_seed(node, purpose)
    for i in range(first + 1, end):
        j = first + mix(seed, i) % (i - first + 1)
        node.values[i], node.values[j] = node.values[j], node.values[i]
