"""Iterated local search on a tour, held as an array with each city's position in it.

The descent tries two moves around cities whose neighbours changed. One exchanges two adjacent
stretches, which keeps directions and includes moving a short stretch. The other, for symmetric
costs, is a chain of reversals: a simpler form, without backtracking, of Lin and Kernighan, "An
Effective Heuristic Algorithm for the Traveling-Salesman Problem", Operations Research 21, 1973.

A kick is a random double bridge, and as a rule is taken back if the descent ends on a longer tour,
after Martin, Otto and Felten, "Large-Step Markov Chains for the Traveling Salesman Problem",
Complex Systems 5, 1991.

A move must gain more than rounding could, going by the arcs that it touches, so a descent always
ends.
"""

import math

import numpy as np

from pslib.engine.bits import copy, mix
from pslib.engine.struct import FloatTable, Ints, IntTable, Struct, ints
from pslib.families.tsp.arrays import rotated

NEIGHBOURS = 8
CHAIN_LENGTH = 8
KICK_SPAN = 50
NOISE = 1e-14  # a difference of this share of the numbers added up may be rounding


class Tour(Struct):
    """The tour being changed, the last one accepted and the best so far. Cities count from 0."""

    cities: int
    costs: FloatTable  # finite off the diagonal
    symmetric: bool
    neighbour_count: int
    neighbours: IntTable  # the likeliest successors of each city
    order: Ints
    position: Ints
    length: float
    heaviest_move: float  # since the last kick: the greatest total size of the arcs in one

    accepted: Ints  # the tour that a failed kick returns to
    accepted_length: float
    best: Ints
    best_length: float
    kicks: int
    kicks_at_best: int
    seed: int
    work: int

    awake: Ints  # a stack of the cities to look around
    awake_count: int
    is_awake: Ints
    chain: IntTable  # the reversals of the chain being tried
    buffer: Ints

    def __init__(
        self, costs: FloatTable, symmetric: bool, order: Ints, neighbours: IntTable, seed: int
    ) -> None:
        cities = len(order)
        super().__init__(cities=cities, costs=costs, symmetric=symmetric, seed=seed)
        self.neighbours, self.neighbour_count = neighbours, neighbours.shape[1]
        self.order, self.accepted, self.best, self.awake = np.tile(order, (4, 1))
        self.position = np.argsort(order)
        self.length = costs[order, rotated(order)].sum()
        self.accepted_length = self.best_length = math.inf
        self.awake_count, self.is_awake = cities, ints(cities, fill=1)
        self.chain = ints(CHAIN_LENGTH, 3)
        self.buffer = ints(cities)


def _wrap(tour: Tour, place: int) -> int:
    return place - tour.cities if place >= tour.cities else place


def _next(tour: Tour, city: int) -> int:
    return tour.order[_wrap(tour, tour.position[city] + 1)]


def _previous(tour: Tour, city: int) -> int:
    return tour.order[_wrap(tour, tour.position[city] + tour.cities - 1)]


def _steps(tour: Tour, start: int, end: int) -> int:
    """How many arcs lead along the tour from one city to another."""
    return _wrap(tour, tour.position[end] - tour.position[start] + tour.cities)


def _put(tour: Tour, place: int, city: int) -> None:
    tour.order[place], tour.position[city] = city, place


def _wake(tour: Tour, city: int) -> None:
    if not tour.is_awake[city]:
        tour.is_awake[city] = 1
        tour.awake[tour.awake_count] = city
        tour.awake_count += 1


def _flip(tour: Tour, anchor: int, first: int, last: int) -> None:
    """Reverse the stretch that begins on either side of `anchor`, or the rest if it is shorter."""
    if _next(tour, anchor) != first:
        first, last = last, first
    if 2 * _steps(tour, first, last) >= tour.cities:
        first, last = _next(tour, last), _previous(tour, first)
    left, right, swaps = tour.position[first], tour.position[last], _steps(tour, first, last) + 1
    for _ in range(swaps >> 1):
        city = tour.order[left]
        _put(tour, left, tour.order[right])
        _put(tour, right, city)
        left, right = _wrap(tour, left + 1), _wrap(tour, right + tour.cities - 1)
    tour.work += swaps


def _size_of_exchange(tour: Tour, a: int, b: int, c: int) -> float:
    """The total size of the six arcs that an exchange touches, which bounds its rounding."""
    size = 0.0
    for city, other in ((a, b), (b, c), (c, a)):
        size += abs(tour.costs[city, _next(tour, city)]) + abs(tour.costs[city, _next(tour, other)])
    return size


def _exchange(tour: Tour, a: int, b: int, c: int) -> None:
    """Exchange the stretch after `a` up to `b` with the one after `b` up to `c`."""
    costs = tour.costs
    after_a, after_b, after_c = _next(tour, a), _next(tour, b), _next(tour, c)
    tour.length += costs[a, after_b] + costs[c, after_a] + costs[b, after_c]
    tour.length -= costs[a, after_a] + costs[b, after_b] + costs[c, after_c]
    tour.heaviest_move = max(tour.heaviest_move, _size_of_exchange(tour, a, b, c))
    for city in (a, b, c, after_a, after_b, after_c):
        _wake(tour, city)
    # Any two of the three stretches will do, so leave the longest where it is.
    while _steps(tour, c, a) < max(_steps(tour, a, b), _steps(tour, b, c)):
        a, b, c = b, c, a
    start, first, both = tour.position[a] + 1, _steps(tour, a, b), _steps(tour, a, c)
    for i in range(both):
        tour.buffer[i] = tour.order[_wrap(tour, start + i)]
    for i in range(both):
        source = i + first if i + first < both else i + first - both
        _put(tour, _wrap(tour, start + i), tour.buffer[source])
    tour.work += 2 * both


def _try_exchanges(tour: Tour, a: int) -> bool:
    """Make the first exchange that gains by giving `a` a near successor. False if none does."""
    costs, after_a = tour.costs, _next(tour, a)
    for i in range(tour.neighbour_count):
        after_b = tour.neighbours[a, i]
        gain = costs[a, after_a] - costs[a, after_b]
        if gain <= 0:
            continue
        b = _previous(tour, after_b)
        for j in range(tour.neighbour_count):
            after_c = tour.neighbours[b, j]
            c = _previous(tour, after_c)
            if _steps(tour, a, c) > _steps(tour, a, b):
                opened = costs[b, after_b] - costs[b, after_c] + costs[c, after_c]
                total = gain + opened - costs[c, after_a]
                if total > 0 and total > NOISE * _size_of_exchange(tour, a, b, c):
                    _exchange(tour, a, b, c)
                    return True
    return False


def _best_reversal(tour: Tour, anchor: int, end: int, gain: float, links: int) -> int:
    """The city up to which to reverse from the loose `end`, or -1."""
    forward, best, best_gain = _next(tour, anchor) == end, -1, -math.inf
    for i in range(tour.neighbour_count):
        joined = tour.neighbours[end, i]
        if joined != anchor and gain > tour.costs[end, joined]:
            last = _previous(tour, joined) if forward else _next(tour, joined)
            step_gain = tour.costs[last, joined] - tour.costs[end, joined]
            is_fresh = last != end
            for link in range(links):  # never break an edge that this chain made
                made = tour.chain[link]
                is_fresh &= made[0] != last or made[2] != joined
                is_fresh &= made[0] != joined or made[2] != last
            if is_fresh and step_gain > best_gain:
                best, best_gain = last, step_gain
    return best


def _try_chain(tour: Tour, anchor: int, end: int) -> bool:
    """Break the edge from `anchor` to `end`, and reverse stretches until closing it gains."""
    gain, links = tour.costs[anchor, end], 0
    size = abs(gain)
    while links < CHAIN_LENGTH:
        last = _best_reversal(tour, anchor, end, gain, links)
        if last < 0:
            break
        joined = _next(tour, last) if _next(tour, anchor) == end else _previous(tour, last)
        gain += tour.costs[last, joined] - tour.costs[end, joined]
        size += abs(tour.costs[last, joined]) + abs(tour.costs[end, joined])
        _flip(tour, anchor, end, last)
        tour.chain[links, 0], tour.chain[links, 1], tour.chain[links, 2] = end, last, joined
        links, end = links + 1, last
        if gain - tour.costs[anchor, end] > NOISE * size:
            tour.length -= gain - tour.costs[anchor, end]
            tour.heaviest_move = max(tour.heaviest_move, size)
            _wake(tour, anchor)
            for i in range(3 * links):
                _wake(tour, tour.chain[i // 3, i % 3])
            return True
    for link in range(links - 1, -1, -1):
        _flip(tour, anchor, tour.chain[link, 1], tour.chain[link, 0])
    return False


def _kick(tour: Tour) -> None:
    """Put three short stretches in the opposite order: a double bridge."""
    seed, span = mix(tour.seed, tour.kicks), min(KICK_SPAN, (tour.cities - 1) // 3)
    first = mix(seed, 0) % tour.cities
    second = _wrap(tour, first + 1 + mix(seed, 1) % span)
    third = _wrap(tour, second + 1 + mix(seed, 2) % span)
    fourth = _wrap(tour, third + 1 + mix(seed, 3) % span)
    a, b, c, d = tour.order[first], tour.order[second], tour.order[third], tour.order[fourth]
    _exchange(tour, a, b, d)
    _exchange(tour, a, c, d)
    tour.kicks += 1


def _accept_or_return(tour: Tour) -> None:
    """After a descent, keep the tour or go back to the last one accepted, and note a record."""
    # Adding and taking away a huge arc wipes out the running length's small digits.
    tolerance = 10 * NOISE * abs(tour.length)
    if tour.heaviest_move > 10 * abs(tour.length) or tour.length < tour.best_length - tolerance:
        tour.length = 0.0
        for city in range(tour.cities):
            tour.length += tour.costs[city, _next(tour, city)]
        tolerance = 10 * NOISE * abs(tour.length)
    tour.heaviest_move = 0.0
    # Now and then a slightly longer tour is accepted, to leave a valley.
    patience = 0.3 * abs(tour.best_length) / tour.cities if tour.kicks % 10 == 9 else 0.0
    if tour.length <= tour.accepted_length + tolerance + patience:
        copy(tour.accepted, tour.order, tour.cities)
        tour.accepted_length = tour.length
    else:
        for place in range(tour.cities):
            _put(tour, place, tour.accepted[place])
        tour.length = tour.accepted_length
    if tour.length < tour.best_length - tolerance:
        copy(tour.best, tour.order, tour.cities)
        tour.best_length, tour.kicks_at_best = tour.length, tour.kicks
    tour.work += tour.cities


def improve_tour(tour: Tour, work: int) -> int:
    """Descend and kick for about so many operations. It needs four cities or more."""
    tour.work = 0
    while tour.work < work:
        if tour.awake_count:
            tour.awake_count -= 1
            city = tour.awake[tour.awake_count]
            tour.is_awake[city] = 0
            tour.work += 200
            is_done = _try_exchanges(tour, city) or not tour.symmetric
            if not is_done and not _try_chain(tour, city, _next(tour, city)):
                _try_chain(tour, city, _previous(tour, city))
        else:
            _accept_or_return(tour)
            _kick(tour)
    return 0
