"""Find subtour cuts and blossoms that the simplex's solution violates."""

import numpy as np

from pslib.engine.bits import fill
from pslib.engine.kernel import Floats, FloatTable, Ints, Struct, inline, ints
from pslib.families.tsp.subtour_lp.cuts import NO_TOOTH, add_cut, retire_idle_cuts
from pslib.families.tsp.subtour_lp.programme import OPEN, USED, Programme, state_of

ZERO = 1e-6
VIOLATION = 1e-3
MOST_GROUPS = 400  # beyond this, exact separation would not fit in one short step


class Support(Struct):
    """The edges in use, with the two directions of a pair of cities added up."""

    lp: Programme
    blossoms: bool  # whether to look for them
    cities: int
    count: int
    first: Ints
    second: Ints
    flow: Floats

    group: Ints  # by city
    root: Ints
    # The cut to add, by city.
    member: Ints
    partner: Ints
    added: int  # the cuts that this support has given
    # Scratch for the minimum cut over the groups.
    weights: FloatTable
    vertices: Ints
    attachment: Floats

    def __init__(self, lp: Programme) -> None:
        room, groups = 2 * lp.cities + len(lp.duals), min(lp.cities, MOST_GROUPS)
        super().__init__(lp=lp, cities=lp.cities, partner=ints(lp.cities, fill=NO_TOOTH))
        self.first, self.second = ints(2, room)
        self.flow = np.zeros(room)
        self.group, self.root, self.member = ints(3, lp.cities)
        self.weights = np.zeros((groups, groups))
        self.vertices, self.attachment = ints(groups), np.zeros(groups)


@inline
def _add_to_support(support: Support, edge: int, flow: float) -> None:
    """Give an edge a place of its own, unless the opposite arc has one to share."""
    tail, head = support.lp.tails[edge], support.lp.heads[edge]
    for place in range(support.count if support.lp.head_offset and flow < 1 - ZERO else 0):
        if support.first[place] == head and support.second[place] == tail:
            support.flow[place] += flow
            return
    place = support.count
    support.first[place], support.second[place], support.flow[place] = tail, head, flow
    support.count += 1


def read_solution(support: Support) -> bool:
    """Read a solution that is within its bounds. Return whether it is a tour."""
    lp, whole = support.lp, True
    support.count = support.added = 0
    for i in range(lp.alive_count[0]):
        flow = lp.value[lp.alive[i]]
        if flow > ZERO:
            whole &= flow > 1 - ZERO
            _add_to_support(support, lp.alive[i], flow)
    return whole and _group_cities(support, 0.0, 3.0) == 1


def _find(root: Ints, city: int) -> int:
    while root[city] != city:
        root[city] = root[root[city]]
        city = root[city]
    return city


def _group_cities(support: Support, least: float, most: float) -> int:
    """Number the components of the edges whose flow is in a range. Return how many there are."""
    root, groups = support.root, 0
    for city in range(support.cities):
        root[city] = city
    for i in range(support.count):
        if least < support.flow[i] < most:
            first, second = _find(root, support.first[i]), _find(root, support.second[i])
            root[max(first, second)] = min(first, second)
    for city in range(support.cities):
        support.group[city] = groups if root[city] == city else support.group[root[city]]
        groups += int(root[city] == city)
    return groups


def may_hold_tour(support: Support) -> bool:
    """Once every edge is settled, check them without trusting the simplex."""
    lp, degrees = support.lp, support.lp.row_sums
    fill(degrees, 0.0, lp.degree_rows)
    support.count = 0
    for i in range(lp.alive_count[0]):
        edge = lp.alive[i]
        if state_of(lp, edge) == OPEN:
            return True
        if state_of(lp, edge) == USED:
            tail_row, head_row = lp.tails[edge], lp.head_offset + lp.heads[edge]
            degrees[tail_row] += 1
            degrees[head_row] += 1
            if max(degrees[tail_row], degrees[head_row]) > lp.upper[0]:
                return False
            _add_to_support(support, edge, 1.0)
    return support.count == lp.cities and _group_cities(support, 0.0, 3.0) == 1


def _mark_group(support: Support, group: int) -> None:
    for city in range(support.cities):
        support.member[city] = support.group[city] == group


def _order_by_attachment(support: Support, size: int) -> None:
    """Order the vertices so that each is the one most tightly joined to those before it.

    Afterwards the last vertex's attachment is the weight of its cut.
    """
    vertices, attachment = support.vertices, support.attachment
    for i in range(size):
        attachment[vertices[i]] = 0.0
    for placed in range(1, size):
        added, best = support.weights[vertices[placed - 1]], placed
        for i in range(placed, size):
            attachment[vertices[i]] += added[vertices[i]]
            if attachment[vertices[i]] > attachment[vertices[best]]:
                best = i
        vertices[placed], vertices[best] = vertices[best], vertices[placed]


def _add_light_cuts(support: Support, groups: int) -> None:
    """Add each cut of weight below 2 that a search for the minimum cut of the groups meets.

    The search is that of Stoer and Wagner, "A Simple Min-Cut Algorithm", Journal of the ACM 44,
    1997.
    """
    weights, vertices = support.weights, support.vertices
    for group in range(groups):
        fill(weights[group], 0.0, groups)
        vertices[group] = group
    for i in range(support.count):
        first, second = support.group[support.first[i]], support.group[support.second[i]]
        weights[first, second] += support.flow[i]
        weights[second, first] += support.flow[i]
    for size in range(groups, 1, -1):
        _order_by_attachment(support, size)
        kept, merged = vertices[size - 2], vertices[size - 1]
        if support.attachment[merged] < 2 - VIOLATION:
            _mark_group(support, merged)
            support.added += add_cut(support.lp, support.member, support.partner)
        for i in range(size - 2):
            weights[kept, vertices[i]] += weights[merged, vertices[i]]
            weights[vertices[i], kept] = weights[kept, vertices[i]]
        for city in range(support.cities):
            support.group[city] = kept if support.group[city] == merged else support.group[city]
    support.lp.store.work += groups * groups * groups // 2


def _add_subtour_cuts(support: Support) -> None:
    """Cut off the components of the support or, if it is connected, its light cuts."""
    components = _group_cities(support, 0.0, 3.0)
    for group in range(1 if components <= 2 else 0, components):
        _mark_group(support, group)
        support.added += add_cut(support.lp, support.member, support.partner)
    if components > 1:
        return
    # If any set is violated, so is one that keeps together the ends of each edge of flow 1.
    groups = _group_cities(support, 1 - ZERO, 1 + ZERO)
    if groups <= MOST_GROUPS:
        _add_light_cuts(support, groups)


def _add_blossom(support: Support) -> None:
    """Add the marked handle with its whole edges as teeth, if they are odd in number."""
    member, partner, teeth = support.member, support.partner, 0
    for i in range(support.count):
        first, second = support.first[i], support.second[i]
        if member[first] != member[second]:
            outer, inner = (second, first) if member[first] else (first, second)
            if partner[outer] != NO_TOOTH:  # two teeth meet: their city joins the handle
                partner[partner[outer]], partner[outer], member[outer] = NO_TOOTH, NO_TOOTH, 1
                teeth -= 1
            elif partner[inner] == NO_TOOTH:
                partner[outer], partner[inner] = inner, outer
                teeth += 1
    if teeth >= 3 and teeth & 1:
        support.added += add_cut(support.lp, support.member, support.partner)
    fill(partner, NO_TOOTH, support.cities)


def _add_blossoms(support: Support) -> None:
    """Try each component of the fractional edges as a handle. This may miss violated blossoms."""
    groups, sizes = _group_cities(support, 0.0, 1 - ZERO), support.root
    fill(sizes, 0, groups)
    for city in range(support.cities):
        sizes[support.group[city]] += 1
    for group in range(groups):
        if sizes[group] >= 3:
            _mark_group(support, group)
            _add_blossom(support)


def add_cuts(support: Support) -> bool:
    """Add cuts that the solution just read violates. True if any was added."""
    retire_idle_cuts(support.lp)
    _add_subtour_cuts(support)
    if support.blossoms and support.added == 0:
        _add_blossoms(support)
    return support.added > 0
