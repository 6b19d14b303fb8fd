"""Good tours by local search: a first incumbent, or an answer to a sub-problem."""

from collections.abc import Iterable, Iterator

import numpy as np

from pslib.engine.bits import mix
from pslib.engine.kernel import Hook, call
from pslib.engine.struct import FloatTable, Ints, IntTable
from pslib.problems.tsp import TSP
from pslib.tours.construction import nearest_neighbour_tour, patched_assignment
from pslib.tours.local_search import NEIGHBOURS, Tour, improve_tour
from pslib.tours.relaxation import nearest_successors

MOST_KICKS = 300_000
_MOST_WORK_A_STEP = 3_000_000


def improving_tours(problem: TSP, seed: int) -> Iterator[list[int] | None]:
    """Yield ever shorter tours, and None between steps, until progress dries up."""
    size = problem.size
    # A small symmetric problem is solved sooner than its tour is polished.
    patience = size * (min(size / 150, 10) if problem.symmetric else min(size / 15, 40))
    return tours_within(problem.distances, problem.fixed_edges, problem.symmetric, seed, patience)


def tours_within(
    distances: FloatTable,
    fixed_edges: Iterable[tuple[int, int]],
    undirected: bool,
    seed: int,
    patience: float,
) -> Iterator[list[int] | None]:
    """Search tours of finite arcs through the fixed edges, until `patience` kicks gain nothing."""
    cities, edges = len(distances), np.array(list(fixed_edges), dtype=np.int64).reshape(-1, 2) - 1
    if cities < 4 or np.isinf(distances.min(axis=1)).any():
        return
    costs = _penalised(distances, edges, undirected)
    yield None
    others = costs + np.diag(np.full(cities, np.inf))
    if np.array_equal(costs, costs.T):
        order = nearest_neighbour_tour(others)
    else:
        order, others = yield from patched_assignment(others)
    neighbours = nearest_successors(others, min(NEIGHBOURS, cities - 1))
    tour = Tour(costs, order, neighbours, mix(seed, 0))
    improve, reported = Hook(improve_tour, tour), np.inf
    step = min(_MOST_WORK_A_STEP, 30 * cities * cities)
    while tour.kicks - tour.kicks_at_best <= patience and tour.kicks < MOST_KICKS:
        call(improve, step)
        is_news = tour.best_length < reported and _is_allowed(
            tour.best, distances, edges, undirected
        )
        reported = tour.best_length
        yield (np.roll(tour.best, -tour.best.argmin()) + 1).tolist() if is_news else None


def _penalised(distances: FloatTable, edges: IntTable, undirected: bool) -> FloatTable:
    """Finite costs under which a tour that breaks a rule is longer than any that does not."""
    finite = np.isfinite(distances)
    highest, lowest = distances[finite].max(), distances[finite].min()
    penalty = len(distances) * (highest - lowest) + abs(highest) or 1.0
    costs = np.where(finite, distances, highest + penalty)
    costs[edges[:, 0], edges[:, 1]] -= penalty
    if undirected:
        costs[edges[:, 1], edges[:, 0]] -= penalty
    return costs


def _is_allowed(order: Ints, distances: FloatTable, edges: IntTable, undirected: bool) -> bool:
    successor = np.empty_like(order)
    successor[order] = np.roll(order, -1)
    used = successor[edges[:, 0]] == edges[:, 1]
    if undirected:
        used |= successor[edges[:, 1]] == edges[:, 0]
    return bool(used.all() and np.isfinite(distances[order, successor[order]]).all())
