"""Bounds consistency for domains of one word, in time linear in the scope's length.

In ascending order of their upper bounds, the variables each take the least free value from their
lower bound on. A run of taken values that ends at an upper bound is then a Hall interval. A second
sweep does the same on mirrored values. Sets of bits do the sorting, and the paper's union-find.

References
----------
A. López-Ortiz, C.-G. Quimper, J. Tromp and P. van Beek, "A Fast and Simple Algorithm for Bounds
Consistency of the AllDifferent Constraint", IJCAI 2003.
"""

from pslib.engine.bits import between, bit, bits_in, count, highest, lowest
from pslib.engine.kernel import Hook, Ints, Struct, inline, ints
from pslib.engine.store import Store, keep_small
from pslib.propagation.network import CHANGED, FAILED, STABLE, Scopes


class Sweep(Struct):
    store: Store
    scopes: Scopes
    unfixed: Ints  # by scope: a set of positions, kept by forward checking
    ending_at: Ints  # by value: the positions in the scope in hand whose upper bound it is


def small_bounds_propagator(store: Store, scopes: Scopes, unfixed: Ints) -> Hook:
    data = Sweep(store=store, scopes=scopes, unfixed=unfixed, ending_at=ints(64))
    return Hook(propagate_small_bounds, data)


@inline
def _sweep(data: Sweep, scope: int, taken: int, mirrored: bool) -> bool:
    """Raise the lower bounds past Hall intervals. If `mirrored`, value v counts as 63 - v."""
    store, members, first = data.store, data.scopes.members, data.scopes.start[scope]
    ends, in_hall = 0, taken
    for position in bits_in(data.unfixed[scope]):
        domain = store.bits[members[first + position]]
        high = 63 - lowest(domain) if mirrored else highest(domain)
        others = data.ending_at[high] if ends & bit(high) else 0
        data.ending_at[high], ends = others | bit(position), ends | bit(high)
    for high in bits_in(ends):
        for position in bits_in(data.ending_at[high]):
            variable = members[first + position]
            low = 63 - highest(store.bits[variable]) if mirrored else lowest(store.bits[variable])
            match = lowest(~taken & -1 << low)
            if not low <= match <= high:
                return False
            if in_hall & bit(low):
                low = lowest(~in_hall & -1 << low)
                keep_small(store, variable, between(0, 63 - low, 0) if mirrored else -1 << low)
            taken |= bit(match)
            free = ~taken & between(0, high, 0)
            in_hall |= between(highest(free) + 1 if free else 0, high, 0)
    return True


def propagate_small_bounds(data: Sweep, scope: int) -> int:
    """Fixed variables only take up room: forward checking has removed their values."""
    store, first, end = data.store, data.scopes.start[scope], data.scopes.start[scope + 1]
    store.work += 10 * (end - first)
    if count(data.unfixed[scope]) <= 2:
        return STABLE
    taken = mirrored = 0
    for place in range(first, end):
        domain = store.bits[data.scopes.members[place]]
        is_fixed = count(domain) == 1
        taken |= domain if is_fixed else 0
        mirrored |= bit(63 - lowest(domain)) if is_fixed else 0
    alive = _sweep(data, scope, mirrored, True) and _sweep(data, scope, taken, False)
    return CHANGED if alive else FAILED
