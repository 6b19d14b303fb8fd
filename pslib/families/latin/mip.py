"""A Latin square's sub-problem as a MIP: one symbol a hole, one hole a symbol in each line."""

import numpy as np

from pslib.families.latin.holes import OpenHoles
from pslib.subproblems.programme import GaveUp, Programme
from pslib.subproblems.request import Steps, Subproblem


def solve_square(subproblem: Subproblem) -> Steps:
    holes = OpenHoles(subproblem.model)
    options = np.arange(len(holes.holes))
    programme = Programme(np.zeros(len(options)))
    for family in (holes.holes, holes.row_claims, holes.column_claims):
        programme.add_rows(family, options, 1, 1)
    try:
        while (chosen := (yield from programme.solve())) is not None:
            yield holes.square(chosen)
            programme.exclude(chosen)
    except GaveUp:
        return False
    return True
