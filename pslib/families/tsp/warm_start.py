"""Good tours by local search: a first incumbent, or an answer to a sub-problem."""

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from pslib.engine.bits import mix
from pslib.engine.kernel import SLICE, FloatTable, Hook, Ints, IntTable, call
from pslib.engine.store import Store
from pslib.families.tsp.arrays import cycles_of, edge_table, nearest_successors, rotated, row_blocks
from pslib.families.tsp.assignment import Assignment, propagate_assignment
from pslib.families.tsp.local_search import NEIGHBOURS, Tour, improve_tour
from pslib.families.tsp.problem import TSP
from pslib.propagation.network import UNFINISHED

FEWEST_CITIES_TO_KICK = 4
MOST_KICKS = 300_000
_MOST_WORK_A_STEP = 3_000_000
_MANY_CITIES = 300  # from here on, the first polished tour is too long in coming


def improving_tours(problem: TSP, seed: int) -> Iterator[list[int] | None]:
    """Yield ever shorter tours, and None between steps, until progress dries up."""
    size, edges = problem.size, edge_table(problem.fixed_edges)
    # A small symmetric problem is solved sooner than its tour is polished.
    patience = size * (min(size / 150, 10) if problem.symmetric else min(size / 15, 40))
    return tours_within(problem.distances, edges, problem.symmetric, seed, patience)


def tours_within(
    distances: FloatTable, edges: IntTable, undirected: bool, seed: int, patience: float
) -> Iterator[list[int] | None]:
    """Search tours of finite arcs through these edges, until `patience` kicks gain nothing."""
    if len(distances) < FEWEST_CITIES_TO_KICK or np.isinf(distances.min(axis=1)).any():
        return
    costs, symmetric = yield from _penalised(distances, edges, undirected)
    reported = math.inf
    for order in _orders(costs, symmetric, seed, patience):
        if order is None or (length := length_of(order, distances, edges, undirected)) >= reported:
            yield None
        else:
            reported = length
            yield (rotated(order, int(order.argmin())) + 1).tolist()


def _orders(
    costs: FloatTable, symmetric: bool, seed: int, patience: float
) -> Iterator[Ints | None]:
    """Tours under penalised costs, and None between steps."""
    cities = len(costs)
    promise: Callable[[slice], FloatTable] = costs.__getitem__
    if symmetric or cities >= _MANY_CITIES:
        order = nearest_neighbour_tour(costs)
        yield order if cities >= _MANY_CITIES else None
    if not symmetric:
        order, promise = yield from patched_assignment(costs)
    neighbours = yield from nearest_successors(promise, cities, min(NEIGHBOURS, cities - 1))
    tour = Tour(costs, symmetric, order, neighbours, mix(seed, 0))
    improve, step = Hook(improve_tour, tour), min(_MOST_WORK_A_STEP, 30 * cities * cities)
    while tour.kicks - tour.kicks_at_best <= patience and tour.kicks < MOST_KICKS:
        before = tour.best_length
        call(improve, step)
        yield tour.best if tour.best_length < before else None


def _penalised(
    distances: FloatTable, edges: IntTable, undirected: bool
) -> Generator[None, None, tuple[FloatTable, bool]]:
    """Costs under which a tour that breaks a rule is longer than any that does not.

    Only their diagonal is infinite. Return also whether they are symmetric.
    """
    cities, finite = len(distances), np.isfinite(distances)
    if not len(edges) and np.count_nonzero(finite) == cities * (cities - 1):
        return distances, undirected
    highest, lowest = distances.max(where=finite, initial=-np.inf), distances.min()
    penalty = cities * (highest - lowest) + abs(highest) or 1.0
    costs, symmetric = np.empty_like(distances), undirected
    for rows in row_blocks(cities):
        yield
        np.minimum(distances[rows], highest + penalty, out=costs[rows])
        symmetric = symmetric and np.array_equal(finite[rows], finite[:, rows].T)
    np.fill_diagonal(costs, np.inf)
    costs[edges[:, 0], edges[:, 1]] -= penalty
    if undirected:
        costs[edges[:, 1], edges[:, 0]] -= penalty
    return costs, symmetric


def length_of(order: Ints, distances: FloatTable, edges: IntTable, undirected: bool) -> float:
    """A tour's length, which is infinite if it leaves out one of these edges."""
    successor = np.empty_like(order)
    successor[order] = rotated(order)
    used = successor[edges[:, 0]] == edges[:, 1]
    if undirected:
        used |= successor[edges[:, 1]] == edges[:, 0]
    return math.fsum(distances[order, successor[order]].tolist()) if used.all() else math.inf


def nearest_neighbour_tour(costs: FloatTable) -> Ints:
    """From city 0, always go on to the nearest city left. Only the diagonal may be infinite."""
    order, visited = [0], np.zeros(len(costs))
    for _ in range(len(costs) - 1):
        visited[order[-1]] = np.inf
        order.append(int((costs[order[-1]] + visited).argmin()))
    return np.array(order)


def patched_assignment(
    costs: FloatTable,
) -> Generator[None, None, tuple[Ints, Callable[[slice], FloatTable]]]:
    """A first tour for asymmetric costs: join the cycles of a cheapest assignment.

    After Karp, "A Patching Algorithm for the Nonsymmetric Traveling-Salesman Problem", SIAM Journal
    on Computing 8, 1979. Here each cycle, smallest first, is joined to another by the cheapest swap
    of two successors.

    Return the tour, and the reduced costs by rows: they tell likely arcs better than costs do.
    """
    store = Store(np.isfinite(costs))
    store.budget, assignment = SLICE, Assignment(store, costs)
    while call(Hook(propagate_assignment, assignment), 0) == UNFINISHED:
        store.work = 0
        yield
    row_dual, column_dual = assignment.row_dual[:, None], assignment.column_dual
    successor, cities = assignment.successor, np.arange(len(costs))
    cycle_of = np.empty_like(cities)
    for members in cycles_of(successor.tolist()):
        cycle_of[members] = members[0]
    for cycle in np.argsort(np.bincount(cycle_of), kind="stable").tolist():
        inside, outside = cities[cycle_of == cycle], cities[cycle_of != cycle]
        if len(inside) and len(outside):
            kept = costs[cities, successor]
            swaps = costs[np.ix_(inside, successor[outside])] - kept[inside, None]
            swaps += costs[np.ix_(outside, successor[inside])].T - kept[outside]
            row, column = divmod(int(swaps.argmin()), len(outside))
            pair = [inside[row], outside[column]]
            successor[pair], cycle_of[inside] = successor[pair[::-1]], cycle_of[pair[1]]
            yield
    tour = np.array(cycles_of(successor.tolist())[0])
    return tour, lambda rows: costs[rows] - row_dual[rows] - column_dual
