"""Heuristics by name: those for any problem, those that users add, and each family's own."""

from collections.abc import Callable
from typing import Any, NamedTuple

from pslib.family import FAMILIES
from pslib.heuristics import generic, probing
from pslib.heuristics.ranking import Ranking
from pslib.search.node import Node

__all__ = ["HEURISTICS", "Heuristic"]


class Heuristic(NamedTuple):
    """An entry of `HEURISTICS`, or of a family's own heuristics.

    Parameters
    ----------
    attach : callable
        ``attach(model, node)`` is called as a search is set up, and returns its `Ranking`.
    kind : str | None
        In `HEURISTICS`: the one kind of problem that it is for, or None for all.
    on_edges : bool
        Whether it ranks the edges of a graph, if the family has such a model.
    caption : str
        What menus say of it, if its name needs explaining.
    """

    attach: Callable[[Any, Node], Ranking]
    kind: str | None = None
    on_edges: bool = False
    caption: str = ""


HEURISTICS = {
    "lex": Heuristic(generic.lex, caption="smallest value"),
    "random": Heuristic(generic.random),
    "probe": Heuristic(probing.probe, caption="try each value"),
}


def heuristics_for(kind: str) -> dict[str, Heuristic]:
    """The family's own come first, and take the place of a general one of the same name."""
    found = dict(FAMILIES[kind].heuristics)
    for name, heuristic in HEURISTICS.items():
        if heuristic.kind == kind or (heuristic.kind is None and name not in found):
            found[name] = heuristic
    return found
