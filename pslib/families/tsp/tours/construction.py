"""A first tour for local search to improve. Costs are finite, and infinite on the diagonal."""

from collections.abc import Callable, Generator

import numpy as np

from pslib.engine.kernel import SLICE, Hook, call
from pslib.engine.store import Store
from pslib.engine.struct import FloatTable, Ints
from pslib.families.tsp.assignment import Assignment, propagate_assignment
from pslib.families.tsp.tours.cycles import cycles_of
from pslib.propagation.network import UNFINISHED


def nearest_neighbour_tour(costs: FloatTable) -> Ints:
    order, visited = [0], np.zeros(len(costs))
    for _ in range(len(costs) - 1):
        visited[order[-1]] = np.inf
        order.append(int((costs[order[-1]] + visited).argmin()))
    return np.array(order)


def patched_assignment(
    costs: FloatTable,
) -> Generator[None, None, tuple[Ints, Callable[[slice], FloatTable]]]:
    """Karp's method for asymmetric costs: join the cycles of a cheapest assignment.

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
