"""Local search for a tour within a sub-problem's arcs."""

from itertools import permutations

import numpy as np

from pslib.errors import InputError
from pslib.families.tsp.tours.cycles import rotated
from pslib.families.tsp.tours.warm_start import tours_within
from pslib.subproblems.request import Steps, Subproblem

_FEWEST_CITIES_TO_KICK = 4


def search_tour(subproblem: Subproblem) -> Steps:
    problem = subproblem.model.problem
    allowed, required = subproblem.model.open_arcs()
    if problem.size >= _FEWEST_CITIES_TO_KICK:
        distances = np.where(allowed, problem.distances, np.inf)
        patience = 2 * problem.size
        yield from tours_within(distances, required, problem.symmetric, subproblem.seed, patience)
        return None
    for rest in permutations(range(1, problem.size)):
        order = np.array([0, *rest])
        try:
            problem.check(order + 1)
        except InputError:
            continue
        yield (order + 1).tolist() if allowed[order, rotated(order)].all() else None
    return None
