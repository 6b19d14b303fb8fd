"""A heuristic once it is attached to a model."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from pslib.engine.kernel import Hook


class Ranking(NamedTuple):
    #: Fills `node.ranks` for the values of `node.variable`.
    rank: Hook
    #: The heuristic's own variable order, which the option "guided" uses.
    guide: Hook | None = None
    #: Whether the ranks at a node depend on what was searched before it.
    learns: bool = False
    #: A quicker `rank` that lays out the values itself, for when the heuristic is used alone.
    focus_and_rank: Hook | None = None
    #: For a heuristic that may need to pause: works out a variable's ranks, which `rank` then only
    #: hands over. It also finishes the work of a `focus_and_rank` that answered ASK_PYTHON.
    steps: Callable[[int], Iterator[None]] | None = None
    #: The variable order "regret-wdeg", for a heuristic whose regrets are amounts of the objective.
    weighted_regret: Hook | None = None
