"""An assignment relaxation that takes back a cut's discount once a tour has spent it.

A cut that is priced in makes every arc out of its set cheaper by its multiplier, though only a
tour's first exit deserves that. Once one city is sure to leave the set, exits from the others cost
the multiplier again. A tour enters a set as often as it leaves, so entries can be charged instead.
Costs only rise along a path of the tree, so the duals stay feasible.
"""

import numpy as np
from numpy.typing import NDArray

from pslib.engine.bits import fill, has, lowest
from pslib.engine.kernel import Floats, FloatTable, Hook, Ints, IntTable, call, ints
from pslib.families.tsp.assignment import Assignment, must_leave, propagate_assignment
from pslib.propagation.network import COSTLY, Network, Scopes

# A cut is spent by c + 1 once the tour must leave its set from city c, or by -(c + 1) once it must
# enter the set there.
UNSPENT = 0
STEPS = 2**40  # the number of whole steps into which the largest multiplier is divided


class Repricing(Assignment):
    """An `Assignment` with the charges that spent cuts have added to its costs."""

    solve: Hook
    spent_by: Ints  # by cut, in the node's memory
    charged_for: Ints  # by cut: the `spent_by` that the costs reflect
    discounted: FloatTable
    # Charges are whole steps, rounded down, so that backtracking takes them off exactly.
    step: float
    prices: Ints
    charges: IntTable
    reached: Ints  # scratch

    def __init__(self, network: Network, distances: FloatTable) -> None:
        super().__init__(network.store, distances)
        self.is_repriced = True
        self.reached = ints(network.store.words)
        self.solve = Hook(propagate_assignment, self, keep=False)
        network.add(Hook(propagate_repriced, self), Scopes.of([range(len(distances))]), COSTLY)

    def price_in(self, distances: FloatTable, cuts: NDArray[np.bool_], prices: Floats) -> None:
        """As `Assignment.price_in`, and make room to note who has spent each cut."""
        super().price_in(distances, cuts, prices)
        if not len(cuts):
            return
        self.pricing_error *= 2
        self.discounted, self.charges = self.costs.copy(), ints(*distances.shape)
        self.spent_by, self.charged_for = self.store.reserve(len(cuts)), ints(len(cuts))
        self.step = prices.max() / STEPS
        self.prices = (prices / prices.max() * (STEPS - 1)).astype(np.int64)


def _spender(data: Repricing, cut: int) -> int:
    """The city at which the domains force the tour out of or into a cut's set, as in `spent_by`."""
    store, inside, members = data.store, data.cut_sets[cut], data.members
    fill(data.reached, 0, store.words)
    store.work += (members.start[cut + 1] - members.start[cut]) * store.words
    for i in range(members.start[cut], members.start[cut + 1]):
        city = members.members[i]
        if must_leave(data, cut, city):
            return city + 1
        for word in range(store.words):
            data.reached[word] |= store.domains[city, word]
    for word in range(store.words):
        if inside[word] & ~data.reached[word]:
            return -(64 * word + lowest(inside[word] & ~data.reached[word]) + 1)
    return UNSPENT


def _charge(data: Repricing, cut: int, spent_by: int, price: int) -> None:
    """Add a price to the exits, or the entries, of all the set's other cities."""
    members = data.members
    for i in range(members.start[cut], members.start[cut + 1] if spent_by != UNSPENT else 0):
        city = members.members[i]
        for other in range(data.cities if city + 1 != abs(spent_by) else 0):
            if not has(data.cut_sets[cut], other):
                tail, head = (city, other) if spent_by > 0 else (other, city)
                data.charges[tail, head] += price
                charge = data.step * data.charges[tail, head]
                data.costs[tail, head] = data.discounted[tail, head] + charge
        data.store.work += 2 * data.cities


def catch_up(data: Repricing) -> None:
    """Bring the costs in line with the node in hand."""
    for cut in range(data.cut_count):
        if data.charged_for[cut] != data.spent_by[cut]:
            _charge(data, cut, data.charged_for[cut], -data.prices[cut])
            _charge(data, cut, data.spent_by[cut], data.prices[cut])
            data.charged_for[cut] = data.spent_by[cut]


def _unmatch_dearer_arcs(data: Repricing, cut: int) -> None:
    """Drop the matched arcs that a newly spent cut charges, as they are no longer tight."""
    successor, inside, spent_by = data.successor, data.cut_sets[cut], data.spent_by[cut]
    for tail in range(data.cities):
        if successor[tail] >= 0:
            city, other = (tail, successor[tail]) if spent_by > 0 else (successor[tail], tail)
            if has(inside, city) and not has(inside, other) and city + 1 != abs(spent_by):
                successor[tail] = -1


def propagate_repriced(data: Repricing, _: int) -> int:
    """Charge for the cuts that are newly spent, and solve the assignment again."""
    for cut in range(data.cut_count):
        if data.spent_by[cut] == UNSPENT:
            data.spent_by[cut] = _spender(data, cut)
            if data.spent_by[cut] != UNSPENT:
                _unmatch_dearer_arcs(data, cut)
    catch_up(data)
    return call(data.solve, 0)
