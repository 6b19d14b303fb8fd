"""Two ways to solve a TSP's sub-problem: as a MIP, and by local search within its arcs.

The MIP has a variable for each arc. Its subtour cuts are added as they are met, after Dantzig,
Fulkerson and Johnson, "Solution of a Large-Scale Traveling-Salesman Problem", Operations Research
2, 1954.
"""

import math
from collections.abc import Generator
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from pslib.engine.struct import FloatTable, Ints, IntTable, ints
from pslib.families.tsp.arrays import cycles_of, edge_table
from pslib.families.tsp.subtour_lp.propagator import priced_cuts
from pslib.families.tsp.warm_start import FEWEST_CITIES_TO_KICK, length_of, tours_within
from pslib.propagation.rounding import EPSILON, RELATIVE_GAP, SMALLEST_UNIT
from pslib.subproblems.programme import Programme
from pslib.subproblems.request import Steps, Subproblem, SubproblemSolver

# HiGHS's tolerances are absolute, near 1e-6. Costs are scaled so that the dearest is this.
_DEAREST = 1e6
_MARGIN = 1e-3  # above the cutoff, in scaled costs
_BLUR = 1e-6  # tours that differ by less, in scaled costs, may look alike to HiGHS


def _left_of(subproblem: Subproblem) -> tuple[FloatTable, IntTable]:
    """The distances, with each arc that is closed infinite, and the edges that must be used."""
    allowed, required = subproblem.model.open_arcs()
    return np.where(allowed, subproblem.model.distances, np.inf), edge_table(required)


def solve_tour(subproblem: Subproblem) -> Steps:
    """Yield a shortest tour within the cutoff, or all tours if asked, with HiGHS."""
    model, problem = subproblem.model, subproblem.model.problem
    if subproblem.cutoff == math.inf and not subproblem.all_solutions:
        yield from search_tour(subproblem)  # the MIP has no tour to show until its very end
    distances, edges = _left_of(subproblem)
    costs, offset, size = _reduced(distances)
    budget = model.store.cutoff - offset
    budget += 4 * EPSILON * (size + abs(budget))
    while _has_arcs_for_tour(np.isfinite(costs) & (costs <= budget), edges, problem.symmetric):
        costs[costs > budget] = np.inf
        tours = _Tours(costs, budget, edges, problem.symmetric)
        # Starting from the cuts that bound the linear programme is cheaper than MIP after MIP.
        sets, _ = yield from priced_cuts(costs, symmetric=False)
        for inside in sets:
            tours.cut(inside)
            yield
        if subproblem.all_solutions:
            return (yield from tours.all_solutions(tours.tour))
        chosen = yield from tours.solve()
        if chosen is None:
            return not tours.gave_up
        tour = tours.tour(chosen)
        yield tour
        budget = math.fsum(tours.costs[chosen])
        blur = _BLUR * tours.unit if budget else 0.0
        if problem.integral:
            is_best = blur <= 0.01
        else:
            gap = RELATIVE_GAP * max(abs(model.objective(tour)), model.finest)
            is_best = blur + 4 * EPSILON * (size + budget) <= gap / 10
        # Arcs dearer than this whole tour blurred the others' costs: again without them.
        if is_best or tours.costs.max() <= budget:
            return is_best
    return True


def _reduced(distances: FloatTable) -> tuple[FloatTable, float, float]:
    """Costs that are not negative, what every tour's length adds to them, and its terms' size."""
    leaving = np.nan_to_num(distances.min(axis=1), posinf=0)
    distances = distances - leaving[:, None]
    entering = np.nan_to_num(distances.min(axis=0), posinf=0)
    terms = np.r_[leaving, entering]
    return distances - entering, math.fsum(terms), float(np.abs(terms).sum())


def _has_arcs_for_tour(usable: NDArray[np.bool_], edges: IntTable, undirected: bool) -> bool:
    """Whether these edges can be used, and each city can be entered and left."""
    has_edges = (usable | usable.T if undirected else usable)[edges[:, 0], edges[:, 1]].all()
    return bool(has_edges and usable.any(axis=0).all() and usable.any(axis=1).all())


class _Tours(Programme):
    """The tours within a budget that use the given edges, with a variable for each finite arc."""

    def __init__(self, costs: FloatTable, budget: float, edges: IntTable, undirected: bool) -> None:
        self._cities = len(costs)
        self._tails, self._heads = np.isfinite(costs).nonzero()
        self.costs = costs[self._tails, self._heads]
        self.unit = max(float(self.costs.max()) / _DEAREST, SMALLEST_UNIT)
        super().__init__(self.costs / self.unit, budget / self.unit + _MARGIN)
        edge_of = ints(*costs.shape, fill=-1)
        edge_of[edges[:, 0], edges[:, 1]] = np.arange(len(edges))
        if undirected:
            edge_of = np.maximum(edge_of, edge_of.T)
        for rows in (self._tails, self._heads, edge_of[self._tails, self._heads]):
            self.add_rows(rows[rows >= 0], np.flatnonzero(rows >= 0), 1, 1)

    def cut(self, inside: NDArray[np.bool_]) -> None:
        """Forbid a subtour on the marked cities."""
        inside = inside if 2 * inside.sum() <= self._cities else ~inside
        among = np.flatnonzero(inside[self._tails] & inside[self._heads])
        self.add_rows(ints(len(among)), among, 0, inside.sum() - 1)

    def solve(self) -> Generator[None, None, Ints | None]:
        """Solve and cut off subtours in turn. Return a best tour's arcs, if there is one."""
        while (chosen := (yield from super().solve())) is not None:
            cycles = cycles_of(self._heads[chosen].tolist())  # arcs ascend by tail
            if len(cycles) == 1:
                return chosen
            for cycle in cycles:
                self.cut(np.isin(np.arange(self._cities), cycle))
                yield
        return None

    def tour(self, chosen: Ints) -> list[int]:
        """The tour of these arcs, in city numbers."""
        return [city + 1 for city in cycles_of(self._heads[chosen].tolist())[0]]


def search_tour(subproblem: Subproblem) -> Steps:
    """Yield ever shorter tours by local search. With three cities or fewer, try every order."""
    problem = subproblem.model.problem
    distances, edges = _left_of(subproblem)
    yield from tours_within(distances, edges, problem.symmetric, subproblem.seed, 2 * problem.size)
    if problem.size < FEWEST_CITIES_TO_KICK:
        for rest in permutations(range(1, problem.size)):
            order = np.array([0, *rest])
            if length_of(order, distances, edges, problem.symmetric) < math.inf:
                yield (order + 1).tolist()
    return None


SOLVERS = {
    "local-search": SubproblemSolver(search_tour, complete=False),
    "mip": SubproblemSolver(solve_tour, complete=True),
}
