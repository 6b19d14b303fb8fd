"""Régin's arc consistency for domains of one word.

Match each unfixed variable to a value, and read a domain as arcs from the variable's own value to
its other values. A value stays if it reaches an unmatched value, or lies in the same strongly
connected component as the variable's own. Forward checking has dealt with fixed variables.

References
----------
J.-C. Régin, "A Filtering Algorithm for Constraints of Difference in CSPs", AAAI 1994.
"""

from pslib.engine.bits import bit, bits_in, count, lowest
from pslib.engine.kernel import Hook, Ints, Struct, inline, ints
from pslib.engine.store import Store, keep_small
from pslib.propagation.network import CHANGED, CHEAP, FAILED, NORMAL, STABLE, Network, Scopes, wake


class Matching(Struct):
    store: Store
    network: Network
    first_cheap: int
    first_full: int
    scopes: Scopes
    unfixed: Ints  # by scope: a set of positions, kept by forward checking
    remembered: Ints  # by place in `scopes`: its last match, as a bit. A hint, so never undone.
    # The unfixed variables of the scope in hand.
    places: Ints
    domains: Ints
    matches: Ints
    # By value, for augmenting paths. A spare entry takes the variables that have no match.
    owner: Ints
    reached_from: Ints


def post_arc_consistency(network: Network, scopes: Scopes, unfixed: Ints) -> None:
    """Each scope gets a cheap constraint that watches it, and wakes the full one when done."""
    longest, number = scopes.lengths.max(initial=0) + 1, len(scopes.lengths)
    data = Matching(store=network.store, network=network, scopes=scopes, unfixed=unfixed)
    data.first_cheap, data.first_full = network.size, network.size + number
    data.remembered = ints(len(scopes.members))
    data.places, data.domains, data.matches = ints(3, longest)
    data.owner, data.reached_from = ints(2, 65)
    network.add(Hook(propagate_only_takers, data), scopes, CHEAP)
    network.add(Hook(propagate_arcs, data), Scopes.of([()] * number), NORMAL)


def _gather_unfixed(data: Matching, scope: int) -> tuple[int, int]:
    """Return the values in some domain, and those in at least two."""
    somewhere, shared = 0, 0
    for i, position in enumerate(bits_in(data.unfixed[scope])):
        place = data.scopes.start[scope] + position
        domain = data.store.bits[data.scopes.members[place]]
        data.places[i], data.domains[i] = place, domain
        somewhere, shared = somewhere | domain, shared | (somewhere & domain)
    return somewhere, shared


def _augment(data: Matching, start: int, taken: int) -> int:
    """Match variable `start` along an alternating path. Return the value newly taken, or 0."""
    seen, pending, current = 0, 0, start
    while data.domains[current] & ~taken == 0:
        fresh = data.domains[current] & ~seen
        seen |= fresh
        pending |= fresh
        for value in bits_in(fresh):
            data.reached_from[value] = current
        if pending == 0:
            return 0
        current = data.owner[lowest(pending)]
        pending &= pending - 1
    value = newly_taken = bit(lowest(data.domains[current] & ~taken))
    while True:
        released = data.matches[current]
        data.matches[current] = data.remembered[data.places[current]] = value
        data.owner[lowest(value)] = current
        if current == start:
            return newly_taken
        current, value = data.reached_from[lowest(released)], released


@inline
def _repair_matching(data: Matching, size: int) -> int:
    """Return the set of matched values, or 0 if some variable can have none."""
    taken = 0
    for i in range(size):
        match = data.matches[i] = data.remembered[data.places[i]] & data.domains[i] & ~taken
        taken |= match
        data.owner[lowest(match)] = i
    if count(taken) == size:
        return taken
    for i in range(size):
        if data.matches[i] == 0:
            value = _augment(data, i, taken)
            if value == 0:
                return 0
            taken |= value
    return taken


def _values_reaching(data: Matching, size: int, targets: int) -> int:
    before = 0
    while targets != before:
        before = targets
        for i in range(size):
            targets |= data.matches[i] if data.domains[i] & targets else 0
    return targets


def _component_of_first(data: Matching, size: int, taken: int) -> int:
    # Both directions sweep together, without branches, until neither grows.
    forward, backward = data.domains[0], data.matches[0]
    while True:
        before_forward, before_backward = forward, backward
        for i in range(size):
            domain, match = data.domains[i], data.matches[i]
            forward |= domain if match & forward else 0
            backward |= match if domain & backward else 0
        component = forward & backward
        if component == taken or (forward == before_forward and backward == before_backward):
            return component


@inline
def _split_off(data: Matching, size: int, values: int) -> int:
    """Confine the variables matched in `values` to them. Return how many others remain."""
    rest = 0
    for i in range(size):
        place, domain, match = data.places[i], data.domains[i], data.matches[i]
        inside = match & values != 0
        allowed = values if inside else ~values
        if domain & ~allowed:
            keep_small(data.store, data.scopes.members[place], allowed)
        data.places[rest], data.domains[rest], data.matches[rest] = place, domain & allowed, match
        rest += int(not inside)
    return rest


def propagate_only_takers(data: Matching, scope: int) -> int:
    """If every value must be taken, one that only a single variable can take is its value.

    This finds most of what the full algorithm would, so that a node that fails rarely needs it.
    """
    size = count(data.unfixed[scope])
    data.store.work += 10 * size + 10
    if size <= 2:
        return STABLE
    values, shared = _gather_unfixed(data, scope)
    if count(values) == size and values != shared:
        for i in range(size):
            own = data.domains[i] & ~shared
            if own & (own - 1):
                return FAILED
            if own:
                keep_small(data.store, data.scopes.members[data.places[i]], own)
        return CHANGED
    if size > 3 or count(values) != 3:
        wake(data.network, data.first_full + scope)
    return STABLE


def propagate_arcs(data: Matching, scope: int) -> int:
    """Repair the matching, and then confine each variable to its component."""
    size = count(data.unfixed[scope])
    data.store.work += 20 * size + 20
    if size <= 2:
        return STABLE
    values, _ = _gather_unfixed(data, scope)
    taken = _repair_matching(data, size)
    if taken == 0:
        data.store.culprit = data.first_cheap + scope
        return FAILED
    if taken != values:
        loose = _values_reaching(data, size, values & ~taken)
        size, taken = _split_off(data, size, loose), taken & ~loose
    while size:
        component = _component_of_first(data, size, taken)
        if component == taken:
            break
        size, taken = _split_off(data, size, component), taken & ~component
    return STABLE
