"""The built-in heuristics by name."""

from collections.abc import Callable
from typing import Any, NamedTuple

from pslib.heuristics import arc_costs, belief, edge_usage, generic, occurrences
from pslib.heuristics.ranking import Ranking
from pslib.search.node import Node


class Heuristic(NamedTuple):
    attach: Callable[[Any, Node], Ranking]
    kind: str | None = None  # of problem; None for any
    on_edges: bool = False  # needs the TSP's edge model, not its successor model


HEURISTICS = {
    "occurrences": Heuristic(occurrences.occurrences, "latin"),
    "clue-occurrences": Heuristic(occurrences.clue_occurrences, "latin"),
    "belief": Heuristic(belief.belief, "latin"),
    "reduced-cost": Heuristic(arc_costs.with_cuts, "tsp"),
    "assignment": Heuristic(arc_costs.without_cuts, "tsp"),
    "nearest": Heuristic(arc_costs.nearest, "tsp"),
    "held-karp": Heuristic(edge_usage.held_karp, "tsp", on_edges=True),
    "lex": Heuristic(generic.lex),
    "cost": Heuristic(generic.cost, "csp"),
    "random": Heuristic(generic.random),
}


def heuristic_names(kind: str) -> list[str]:
    return [name for name, heuristic in HEURISTICS.items() if heuristic.kind in (kind, None)]
