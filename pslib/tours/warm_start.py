"""Good tours by local search: a first incumbent, or an answer to a sub-problem."""

from collections.abc import Iterable, Iterator

import numpy as np

from pslib.engine.bits import mix
from pslib.engine.kernel import Hook, call
from pslib.engine.struct import FloatTable, Ints, IntTable
from pslib.problems.tsp import TSP
from pslib.tours.local_search import NEIGHBOURS, Tour, improve_tour

MOST_KICKS = 100_000
_MOST_WORK_A_STEP = 3_000_000


def improving_tours(problem: TSP, seed: int) -> Iterator[list[int] | None]:
    """Yield ever shorter tours, and None between steps, until progress dries up."""
    size = problem.size
    patience = min(size * size // 10, 10 * size)
    return tours_within(problem.distances, problem.fixed_edges, problem.symmetric, seed, patience)


def tours_within(
    distances: FloatTable,
    fixed_edges: Iterable[tuple[int, int]],
    undirected: bool,
    seed: int,
    patience: int,
) -> Iterator[list[int] | None]:
    """Search tours of finite arcs through the fixed edges, until `patience` kicks gain nothing."""
    cities, edges = len(distances), np.array(list(fixed_edges), dtype=np.int64).reshape(-1, 2) - 1
    if cities < 4 or np.isinf(distances.min(axis=1)).any():
        return
    costs = _penalised(distances, edges, undirected)
    yield None
    tour = Tour(costs, _nearest_neighbour_tour(costs), _nearest(costs), mix(seed, 0))
    improve, reported = Hook(improve_tour, tour), np.inf
    step = min(_MOST_WORK_A_STEP, 100 * cities * cities)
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


def _nearest(costs: FloatTable) -> IntTable:
    others = costs + np.diag(np.full(len(costs), np.inf))
    count = min(NEIGHBOURS, len(costs) - 1)
    nearest = np.argpartition(others, count - 1, axis=1)[:, :count]
    by_cost = np.argsort(np.take_along_axis(others, nearest, axis=1), axis=1, kind="stable")
    return np.take_along_axis(nearest, by_cost, axis=1)


def _nearest_neighbour_tour(costs: FloatTable) -> Ints:
    order, visited = [0], np.zeros(len(costs))
    for _ in range(len(costs) - 1):
        visited[order[-1]] = np.inf
        order.append(int((costs[order[-1]] + visited).argmin()))
    return np.array(order)


def _is_allowed(order: Ints, distances: FloatTable, edges: IntTable, undirected: bool) -> bool:
    successor = np.empty_like(order)
    successor[order] = np.roll(order, -1)
    used = successor[edges[:, 0]] == edges[:, 1]
    if undirected:
        used |= successor[edges[:, 1]] == edges[:, 0]
    return bool(used.all() and np.isfinite(distances[order, successor[order]]).all())
