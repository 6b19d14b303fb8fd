"""The assignment bound on a tour's length, with reduced-cost filtering.

A tour gives each city its own successor, so it is no shorter than the cheapest assignment. An arc
is removed if its reduced cost would lift that bound above the cutoff, after Focacci, Lodi and
Milano, "Cost-Based Domain Filtering", CP 1999. Cities are matched along shortest augmenting paths:
the last phase of Jonker and Volgenant, "A Shortest Augmenting Path Algorithm for Dense and Sparse
Linear Assignment Problems", Computing 38, 1987.

Subtour cuts are priced in: a tour leaves each set S at least once, so with a multiplier m >= 0 its
length is that under costs lowered by m on the arcs out of S, plus m for each time it leaves.

The dual solution is part of the node's memory, so a child repairs only the matches it lost. So is
its drift: how far below 0 rounding may have taken a reduced cost.
"""

import math

import numpy as np
from numpy.typing import NDArray

from pslib.engine.bits import bit, bits_in, fill, has, pack
from pslib.engine.kernel import Floats, FloatTable, Hook, Ints, IntTable, Struct, ints
from pslib.engine.store import Store, keep
from pslib.propagation.network import CHANGED, COSTLY, FAILED, STABLE, UNFINISHED, Network, Scopes
from pslib.propagation.rounding import EPSILON, widened
from pslib.search.node import Node

# Above this size, a path ends at the first free column among equally near ones. Ties would make
# matching cubic otherwise. Up to it the lowest column wins, which the recorded trees rest on.
MANY_CITIES = 2_000


class Assignment(Struct):
    """A matching of cities (rows) to successors (columns) in their domains, with its duals."""

    store: Store
    cities: int
    costs: FloatTable  # with the cuts priced in
    cut_count: int
    cut_sets: IntTable
    members: Scopes  # the same sets, as lists
    multipliers: Floats
    pricing_error: float  # the most that rounding `costs` has added to a tour
    is_repriced: bool  # whether `costs` already charge for the exits beyond the first
    # In the node's memory.
    row_dual: Floats
    column_dual: Floats
    successor: Ints  # -1 if unmatched
    value: Floats  # one entry: a bound from the relaxation, which reduced costs add to
    drift: Floats  # one entry
    # Scratch.
    predecessor: Ints
    distance: Floats
    reached_from: Ints
    unsettled: Ints  # a set of columns
    frontier: Ints  # the columns reached and not settled, as a set

    def __init__(self, store: Store, distances: FloatTable) -> None:
        cities = len(distances)
        super().__init__(store=store, cities=cities, distance=np.zeros(cities))
        self.row_dual, self.column_dual = store.reserve(2 * cities, np.float64).reshape(2, -1)
        self.successor = store.reserve(cities)
        self.value, self.drift = store.reserve(2, np.float64).reshape(2, 1)
        self.predecessor, self.reached_from = ints(2, cities)
        self.unsettled, self.frontier = ints(2, store.words)
        self.price_in(distances, np.zeros((0, cities), dtype=bool), np.zeros(0))

    def price_in(self, distances: FloatTable, cuts: NDArray[np.bool_], prices: Floats) -> None:
        """Start afresh, with `cuts[k]` marking the cities of the set whose multiplier is k-th."""
        self.costs = distances - (cuts.T * prices) @ ~cuts if len(cuts) else distances
        self.cut_count, self.cut_sets, self.multipliers = len(cuts), pack(cuts), prices
        owners, cities = cuts.nonzero()
        self.members = Scopes.grouped(owners, cities, len(cuts))
        self.pricing_error = EPSILON * float(cuts.sum(axis=0) @ (prices @ cuts))
        least = self.costs.min(axis=1)
        self.row_dual[:] = np.where(least < np.inf, least, 0)
        self.column_dual[:] = self.drift[0] = 0
        self.successor[:] = -1

    def post(self, network: Network) -> int:
        """Solve the relaxation whenever a domain changes. Return the constraint's number."""
        scopes = Scopes.of([range(self.cities)])
        return network.add(Hook(propagate_assignment, self), scopes, COSTLY)


def reduced_cost(data: Assignment, city: int, successor: int) -> float:
    return data.costs[city, successor] - data.row_dual[city] - data.column_dual[successor]


def _relax_row(data: Assignment, row: int, base: float) -> None:
    """Shorten the paths to the unsettled columns through a row that is `base` away."""
    for word in range(data.store.words):
        columns = data.store.domains[row, word] & data.unsettled[word]
        data.frontier[word] |= columns
        for place in bits_in(columns):
            column = 64 * word + place
            distance = base + reduced_cost(data, row, column)
            if distance < data.distance[column]:
                data.distance[column], data.reached_from[column] = distance, row


def _settle_nearest(data: Assignment) -> int:
    """Take the nearest column off the frontier and return it, or -1 if there is none."""
    nearest, least, prefers_free = -1, math.inf, data.cities > MANY_CITIES
    for word in range(data.store.words):
        for place in bits_in(data.frontier[word]):
            column = 64 * word + place
            if data.distance[column] < least:
                nearest, least = column, data.distance[column]
            elif prefers_free and data.distance[column] == least and data.predecessor[column] < 0:
                nearest = column
    if nearest >= 0:
        data.frontier[nearest >> 6] ^= bit(nearest)
        data.unsettled[nearest >> 6] ^= bit(nearest)
    return nearest


def _augment(data: Assignment, start: int) -> bool:
    """Match a row along a shortest path in reduced costs, keeping the duals feasible."""
    fill(data.distance, math.inf, data.cities)
    fill(data.unsettled, -1, data.store.words)
    fill(data.frontier, 0, data.store.words)
    row, column, length = start, -1, 0.0
    longest, dip = 0.0, 0.0  # only rounding can make the lengths fall
    while row >= 0:
        _relax_row(data, row, length)
        column = _settle_nearest(data)
        if column < 0:
            return False
        row, length = data.predecessor[column], data.distance[column]
        longest, dip = max(longest, length), max(dip, longest - length)
        data.store.work += 3 * data.cities
    data.row_dual[start] += length
    largest = max(longest, abs(data.row_dual[start]))
    for other in range(data.cities):
        if other != column and not has(data.unsettled, other):
            data.column_dual[other] -= length - data.distance[other]
            data.row_dual[data.predecessor[other]] += length - data.distance[other]
            largest = max(largest, abs(data.row_dual[data.predecessor[other]]))
        largest = max(largest, abs(data.column_dual[other]))
    data.drift[0] += dip + 4 * EPSILON * largest
    while column >= 0:
        row = data.predecessor[column] = data.reached_from[column]
        column, data.successor[row] = data.successor[row], column
    return True


def must_leave(data: Assignment, cut: int, city: int) -> bool:
    """Whether a city has no successor left inside a cut's set."""
    can_stay = 0
    for word in range(data.store.words):
        can_stay |= data.store.domains[city, word] & data.cut_sets[cut, word]
    return can_stay == 0


def _price_of_extra_exits(data: Assignment) -> float:
    """What the cuts charge for exits beyond the first that the domains already force."""
    price = 0.0
    for cut in range(data.cut_count):
        exits = 0
        for i in range(data.members.start[cut], data.members.start[cut + 1]):
            exits += must_leave(data, cut, data.members.members[i])
        price += data.multipliers[cut] * max(0, exits - 1)
    return price


def _bound(data: Assignment) -> float:
    """The value of the duals, less all that rounding may have added to it."""
    data.store.work += data.cut_count * data.cities * data.store.words // 4
    value = 0.0 if data.is_repriced else _price_of_extra_exits(data)
    for cut in range(data.cut_count):
        value += data.multipliers[cut]
    size = value
    for city in range(data.cities):
        value += data.row_dual[city] + data.column_dual[city]
        size += abs(data.row_dual[city]) + abs(data.column_dual[city])
    error = EPSILON * (data.cities + data.cut_count + 2) * size
    return value - (error + data.pricing_error + data.cities * data.drift[0])


def _filter(data: Assignment, slack: float) -> None:
    """Remove each unmatched arc whose reduced cost is above the slack."""
    store = data.store
    for city in range(data.cities):
        store.work += 2 * store.sizes[city]
        for word in range(store.words):
            too_dear = 0
            for place in bits_in(store.domains[city, word]):
                successor = 64 * word + place
                if reduced_cost(data, city, successor) > slack:
                    too_dear |= bit(successor) if successor != data.successor[city] else 0
            keep(store, city, word, ~too_dear)


def propagate_assignment(data: Assignment, _: int) -> int:
    """Match the cities that lost their successors, raise the bound, and filter by it."""
    store = data.store
    fill(data.predecessor, -1, data.cities)
    for city in range(data.cities):
        if data.successor[city] >= 0 and has(store.domains[city], data.successor[city]):
            data.predecessor[data.successor[city]] = city
        else:
            data.successor[city] = -1
    for city in range(data.cities):
        if data.successor[city] < 0:
            if not _augment(data, city):
                return FAILED
            if store.work > store.budget:
                return UNFINISHED
    data.value[0] = value = _bound(data)
    store.bound = max(store.bound, value)
    if value > store.cutoff:
        return FAILED
    if store.cutoff < math.inf:
        _filter(data, widened(store.cutoff - value))
    return CHANGED if data.cut_count else STABLE


class ReducedCosts(Struct):
    """What a kernel needs to read the reduced costs of the arcs out of `node.variable`."""

    node: Node
    relaxation: Assignment
    steps_per_unit: float  # ranks are rounded, so that arithmetic noise splits no tie


def add_reduced_cost(data: ReducedCosts, successor: int) -> int:
    """Raise the bound to what a tour costs at least if it takes the arc.

    This is the penalty for `additive_bound`: a simpler form of Lodi, Milano and Rousseau,
    "Discrepancy based additive bounding", CP 2003, which here adds one arc's reduced cost only.
    """
    node, relaxation = data.node, data.relaxation
    value, reduced = relaxation.value[0], reduced_cost(relaxation, node.variable, successor)
    bound = value + reduced - 4 * EPSILON * (abs(value) + abs(reduced))
    node.store.bound = max(node.store.bound, bound)
    return 0
